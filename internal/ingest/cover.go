package ingest

import (
	"context"
	"io"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

// ReadCover reads communities of the graph's vertices, in the driver. They come
// in canonical order, without repeats, and need not hold every vertex.
func (g *Graph) ReadCover(ctx context.Context, env *jobs.Env, path string) (sets.List, error) {
	list := coverList{ids: &g.IDs, named: map[string]int{}}
	err := withSources(ctx, env.FS, path, func(sources []source) error {
		for _, s := range sources {
			columns, err := s.openColumns(ctx, env.FS)
			if err == nil && columns != nil {
				err = format.ReadColumns(columns, s.Size, format.TableSpec{Columns: format.Memberships}, list.addMembership)
			} else if err == nil {
				err = withFile(ctx, env.FS, s.Path, 0, list.read)
			}
			if err != nil {
				return s.explain(err)
			}
		}
		return nil
	})
	if err == nil && len(list.members) == 0 {
		err = fault.Inputf("%s has no communities: list the ids of one on each line", path)
	}
	if len(list.named) == 0 && len(list.members) > 2 && !slices.ContainsFunc(list.members, func(members []uint32) bool { return len(members) != 2 }) {
		env.Warn(path + " is read as communities of two: if each row is a vertex and its community, add the header id,community")
	}
	var cover sets.List
	for _, members := range list.members {
		slices.Sort(members)
		cover.Append(slices.Compact(members))
	}
	return cover.Canonical(), err
}

type coverList struct {
	ids     *IDs
	members [][]uint32
	named   map[string]int // the index in members of each community that has a name
}

func (l *coverList) read(file io.Reader) error {
	text, err := format.Open(file, "")
	if err != nil {
		return err
	}
	reader, err := format.NewCoverReader(text, func(id string) bool {
		_, ok := l.lookup([]byte(id))
		return ok
	})
	for err == nil && reader.Next() {
		err = l.addRow(reader)
	}
	if err != nil {
		return err
	}
	return reader.Err()
}

// lookup also tries the id without the apostrophe of format.GuardTail, since a
// file of one column has no comma to show that it is CSV.
func (l *coverList) lookup(id []byte) (uint32, bool) {
	if v, ok := l.ids.LookupRespelled(string(id)); ok {
		return v, true
	}
	return l.ids.Lookup(string(format.Unguard(id, ',')))
}

func (l *coverList) addRow(reader *format.CoverReader) error {
	ids, name, err := reader.Row()
	if err != nil {
		return err
	}
	return l.add(ids, name, reader.Errorf)
}

func (l *coverList) addMembership(row *format.Table) error {
	if len(row.Cell(0)) == 0 || len(row.Cell(1)) == 0 {
		return row.Errorf("the id or the community is missing: give both, or remove the row")
	}
	return l.add([][]byte{row.Cell(0)}, row.Cell(1), row.Errorf)
}

// add puts ids in the named community, or in a new one if the name is nil.
func (l *coverList) add(ids [][]byte, name []byte, errorf func(string, ...any) error) error {
	at, seen := l.named[string(name)]
	if !seen {
		at, l.members = len(l.members), append(l.members, nil)
		if name != nil {
			l.named[string(name)] = at
		}
	}
	for _, id := range ids {
		if len(id) == 0 {
			continue
		}
		v, ok := l.lookup(id)
		if !ok {
			return errorf("the graph has no vertex %.40q: list the ids of one community on each line, or one membership a line under the header id,community", id)
		}
		l.members[at] = append(l.members[at], v)
	}
	return nil
}
