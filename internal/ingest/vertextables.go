package ingest

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

// Unknown counts the ids of a table that the graph does not have.
type Unknown struct {
	Count     int
	First     string
	FirstLine int64
}

// Note counts one such id.
func (u *Unknown) Note(id []byte, line int64) {
	if u.Count++; u.Count == 1 {
		u.First, u.FirstLine = string(id), line
	}
}

// ReadSomeParts reads a table of ids and numbered parts, or a METIS part file,
// that need not match the graph. A vertex that it leaves out gets -1. If k is
// not 0, parts are below it.
func (g *Graph) ReadSomeParts(ctx context.Context, env *jobs.Env, path string, k int) (parts []int32, unknown Unknown, err error) {
	parts = slices.Repeat([]int32{noPart}, g.Shape.N)
	rows, bare := 0, false
	err = ReadTable(ctx, env, path, (&partsReader{ids: &g.IDs}).spec(), func(row *format.Table) error {
		if rows++; rows == 1 {
			bare = row.Width() == 1
		}
		v, known, cell := uint32(rows-1), rows <= len(parts), row.Cell(idColumn)
		if !bare {
			v, known = g.IDs.LookupCell(row, idColumn)
			cell = row.Cell(partColumn)
		}
		part, plain := format.PlainNumber(cell)
		switch {
		case bare && row.Width() > 1, !plain, part > graph.MaxVertices:
			return row.Errorf("the part is %.20q: give each row an id and a part, numbered from 0", cell)
		case k > 0 && part >= k:
			return row.Errorf("the part is %d, but -k is %d: parts are numbered from 0 to %d", part, k, k-1)
		case !known:
			unknown.Note(row.Cell(idColumn), row.Line())
		case parts[v] != noPart && int(parts[v]) != part:
			return row.Errorf("vertex %.60q is in part %d already: keep one of its rows", row.Cell(idColumn), parts[v])
		default:
			parts[v] = int32(part)
		}
		return nil
	})
	if err == nil && bare && !g.IDs.FromOne() {
		if rows != len(parts) { // new ids shift the order, so no line is sure of its vertex
			return nil, unknown, fault.Inputf("%s has no ids, and %d lines for %d vertices: give each row an id and a part", path, rows, len(parts))
		}
		warnOfNoIDs(env, path)
	}
	return parts, unknown, err
}

// ReadVertexWeights reads the named columns of a table that has a row for each
// vertex. A single column named weight may also be the second of a table without a header.
func (g *Graph) ReadVertexWeights(ctx context.Context, env *jobs.Env, path string, names []string) (columns [][]float64, unknown Unknown, err error) {
	spec := (&partsReader{ids: &g.IDs}).spec()
	spec.Columns, spec.Positional = spec.Columns[:1], slices.Equal(names, []string{"weight"})
	for _, name := range names {
		spec.Columns, columns = append(spec.Columns, format.Column{Names: []string{name}}), append(columns, make([]float64, g.Shape.N))
	}
	listed := make([]bool, g.Shape.N)
	err = ReadTable(ctx, env, path, spec, func(row *format.Table) error {
		v, known := g.IDs.LookupCell(row, idColumn)
		if !known {
			unknown.Note(row.Cell(idColumn), row.Line())
			return nil
		}
		if listed[v] {
			return row.Errorf("vertex %.60q has a weight already: keep one of its rows", row.Cell(idColumn))
		}
		listed[v] = true
		for c, name := range names {
			weight, err := row.Weight(c + 1)
			if err != nil {
				return err
			}
			if columns[c][v] = weight; weight < 0 {
				return row.Errorf("the %s is %v: it must be 0 or more", name, weight)
			}
		}
		return nil
	})
	v := slices.Index(listed, false)
	if err == nil && v >= 0 {
		err = fault.Inputf("%s has no row for vertex %q: give every vertex a weight, if only 0", path, g.IDs.Name(uint32(v)))
	}
	return columns, unknown, err
}

// Warn tells the user of the ids, if there were any.
func (u Unknown) Warn(env *jobs.Env, path string) {
	if u.Count > 0 {
		env.Warn(fmt.Sprintf("%s: ids that are not in the graph are ignored: %d in all, the first %.60q on line %d", path, u.Count, u.First, u.FirstLine))
	}
}
