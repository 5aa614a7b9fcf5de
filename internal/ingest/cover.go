package ingest

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

// ReadCover reads communities of the graph's vertices, in the driver. They come
// in canonical order, without repeats, and need not hold every vertex. They are
// refused if the caller's memory, held bytes and more for each membership, does not fit.
func (g *Graph) ReadCover(ctx context.Context, env *jobs.Env, path string, held, bytesPerMembership int64) (sets.List, error) {
	list := coverList{ids: &g.IDs, vertices: g.Shape.N, named: map[string]int{}, bytes: held, bytesPerMembership: bytesPerMembership, limit: env.Memory.Working()}
	err := list.readAll(ctx, env, path)
	if err == nil {
		err = env.Memory.Require(list.bytes, "the memberships in "+path)
	}
	if err == nil && len(list.members) == 0 {
		err = fault.Inputf("%s has no communities: list the ids of one on each line", path)
	}
	if err != nil {
		return sets.List{}, err
	}
	if len(list.named) == 0 && len(list.members) > 2 && !slices.ContainsFunc(list.members, func(members []uint32) bool { return len(members) != 2 }) {
		env.Warn(path + " is read as communities of two: if each row is a vertex and its community, add the header id,community")
	}
	var cover sets.List
	for _, members := range list.members {
		slices.Sort(members)
		cover.Append(slices.Compact(members))
	}
	return cover.Canonical(), nil
}

// IsCover reports whether a file that is no partition holds communities, and is not
// a partition with a fault. It is false for a pipe, which cannot be read again.
func (g *Graph) IsCover(ctx context.Context, env *jobs.Env, path string) bool {
	if paths.IsStream(path) || path == "/dev/stdin" {
		return false
	}
	quiet, hasHeader := *env, errors.New("has the header")
	quiet.Warn = func(string) {}
	spec := format.TableSpec{Columns: []format.Column{format.Memberships[0], {Names: []string{"community"}}}}
	if err := ReadTable(ctx, &quiet, path, spec, func(*format.Table) error { return hasHeader }); errors.Is(err, hasHeader) {
		return true
	}
	list := coverList{ids: &g.IDs, vertices: g.Shape.N, named: map[string]int{}, bytesPerMembership: 8, limit: env.Memory.Working()}
	return list.readAll(ctx, env, path) == nil && len(list.named) == 0 && !list.isLikeATable()
}

// isLikeATable tells rows of a vertex and its part from lines of members, when parts look
// like ids. A table's rows are short and alike, and it names all vertices only with a row for nearly each.
func (l *coverList) isLikeATable() bool {
	const widest = 3
	var rowsOfWidth [widest + 2]int
	named := make([]bool, l.vertices)
	for _, members := range l.members {
		rowsOfWidth[min(len(members), widest+1)]++
		for _, v := range members {
			named[v] = true
		}
	}
	rows := len(l.members)
	if 3*slices.Max(rowsOfWidth[:widest+1]) < 2*rows {
		return false
	}
	return slices.Contains(named, false) || 4*rows >= 3*l.vertices && rowsOfWidth[widest+1] == 0
}

type coverList struct {
	ids      *IDs
	vertices int
	members  [][]uint32
	named    map[string]int // the index in members of each community that has a name
	// Once bytes passes limit, memberships are only counted, to tell what they would need.
	bytes, bytesPerMembership, limit int64
	full                             bool
}

func (l *coverList) readAll(ctx context.Context, env *jobs.Env, path string) error {
	return input.With(ctx, env.FS, path, input.WholeFile, func(sources []input.File) error {
		for _, s := range sources {
			columns, err := s.OpenColumns(ctx, env.FS)
			if err == nil && columns != nil {
				err = format.ReadColumns(columns, s.Size, format.TableSpec{Columns: format.Memberships}, l.addMembership)
			} else if err == nil {
				err = input.Read(ctx, env.FS, s.Path, 0, l.read)
			}
			if err != nil {
				return s.Explain(err)
			}
		}
		return nil
	})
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
	return l.add(ids, name, reader.Continues(), reader.Errorf)
}

func (l *coverList) addMembership(row *format.Table) error {
	if len(row.Cell(0)) == 0 || len(row.Cell(1)) == 0 {
		return row.Errorf("the id or the community is missing: give both, or remove the row")
	}
	return l.add([][]byte{row.Cell(0)}, row.Cell(1), false, row.Errorf)
}

// add puts ids in the named community. If the name is nil, they start a new one or continue the last.
func (l *coverList) add(ids [][]byte, name []byte, continues bool, errorf func(string, ...any) error) error {
	const bytesPerCommunity, bytesPerName = 64, 64
	at, seen := l.named[string(name)]
	if continues {
		at, seen = len(l.members)-1, true
	}
	if !seen {
		l.bytes += bytesPerCommunity
		if name != nil {
			l.bytes += bytesPerName + int64(len(name))
		}
	}
	l.full = l.full || l.bytes > l.limit
	if !seen && !l.full {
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
		if l.bytes += l.bytesPerMembership; !l.full {
			l.members[at] = append(l.members[at], v)
		}
	}
	if !l.full && len(l.members[at]) > 2*l.vertices { // most are repeats
		listed := l.members[at]
		slices.Sort(listed)
		l.members[at] = slices.Compact(listed)
		l.bytes -= l.bytesPerMembership * int64(len(listed)-len(l.members[at]))
	}
	return nil
}
