package ingest

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

const (
	idColumn = iota
	partColumn

	noPart = -1
)

// ReadParts reads a table of ids and parts, or a list of each vertex's part in
// turn. Parts that are names, or numbers not below the vertex count, are
// renumbered in order. It returns k, or if that is 0, as many parts as the file needs.
func (g *Graph) ReadParts(ctx context.Context, env *jobs.Env, path string, k int) ([]int32, int, error) {
	if k > g.Shape.N {
		return nil, 0, fault.Inputf("-k is %d, but the graph has only %d vertices", k, g.Shape.N)
	}
	r := partsReader{ids: &g.IDs, parts: slices.Repeat([]int32{noPart}, g.Shape.N)}
	if err := ReadTable(ctx, env, path, r.spec(), r.add); err != nil {
		return nil, 0, err
	}
	if v := slices.Index(r.parts, noPart); v >= 0 {
		return nil, 0, fault.Inputf("%s gives a part to %d of the %d vertices, and none to %q: it is cut off, or belongs to another graph", path, r.rows, g.Shape.N, g.IDs.Name(uint32(v)))
	}
	if r.bare && !g.IDs.FromOne() {
		warnOfNoIDs(env, path)
	}
	numbers := numberLabels(r.labels, g.Shape.N)
	for v, label := range r.parts {
		r.parts[v] = numbers[label]
	}
	needed := int(slices.Max(numbers)) + 1
	if k > 0 && needed > k {
		return nil, 0, fault.Inputf("-k is %d, but %s needs %d parts, counting from 0: raise it or leave it out", k, path, needed)
	}
	return r.parts, max(k, needed), nil
}

func warnOfNoIDs(env *jobs.Env, path string) {
	env.Warn(fmt.Sprintf("%s has no ids, so its lines are taken in order of id, as kerf convert numbers them for METIS", path))
}

// ReadServers is ReadParts for parts that name servers, and so keep their numbers.
func (g *Graph) ReadServers(ctx context.Context, env *jobs.Env, path string, k int) ([]int32, int, error) {
	parts, unknown, err := g.ReadSomeParts(ctx, env, path, k)
	if err != nil {
		return nil, 0, err
	}
	k = max(k, int(slices.Max(parts))+1)
	switch v := slices.Index(parts, noPart); {
	case unknown.Count > 0:
		return nil, 0, fault.Inputf("%s: line %d: the graph has no vertex %.60q: remove the row, or check that the file belongs to this graph", path, unknown.FirstLine, unknown.First)
	case v >= 0:
		return nil, 0, fault.Inputf("%s gives no part to %q: it is cut off, or belongs to another graph", path, g.IDs.Name(uint32(v)))
	case k > g.Shape.N:
		return nil, 0, fault.Inputf("there are %d parts, counting from 0, but the graph has only %d vertices: check -k and %s", k, g.Shape.N, path)
	}
	return parts, k, nil
}

type partsReader struct {
	ids    *IDs
	parts  []int32 // indexes into labels
	labels format.Dictionary
	rows   int
	bare   bool // the rows have no ids
}

func (r *partsReader) spec() format.TableSpec {
	isID := func(cell string) bool {
		_, known := r.ids.LookupRespelled(cell)
		return known
	}
	return format.TableSpec{
		Columns: []format.Column{
			idColumn:   {Names: []string{"id", "vertex", "node", "user", "vertex id", "node id", "user id", "name"}},
			partColumn: {Names: []string{"part", "partition", "block", "class", "cluster", "community", "server", "shard", "part id", "partition id", "label"}},
		},
		Positional: true,
		IsData:     isID,
		IsHeader: func(cells []string) bool {
			return !slices.ContainsFunc(cells, func(cell string) bool {
				_, plain := format.PlainNumber(cell)
				return plain || isID(cell)
			})
		},
	}
}

func (r *partsReader) add(row *format.Table) error {
	if r.rows == 0 {
		r.bare = row.Width() == 1
	}
	v, known, label := uint32(r.rows), true, row.Cell(idColumn)
	if !r.bare {
		v, known = r.ids.LookupCell(row, idColumn)
		label = row.Cell(partColumn)
	}
	switch {
	case r.bare && row.Width() > 1:
		return row.Errorf("it has %d cells, but the first row has only a part: give each row an id and a part", row.Width())
	case r.bare && r.rows == len(r.parts):
		return row.Errorf("the graph has only %d vertices: the file belongs to another graph", len(r.parts))
	case !known:
		return row.Errorf("the graph has no vertex %.60q: remove the row, or check that the file belongs to this graph", row.Cell(idColumn))
	case r.parts[v] != noPart:
		return row.Errorf("vertex %.60q has a part already: keep one of its rows", row.Cell(idColumn))
	case len(label) == 0 || label[0] == '-':
		return row.Errorf("the part is %.20q: give each vertex a part, numbered from 0 or named", label)
	}
	if r.rows > 0 && isNumeral(label) != isNumeral(r.labels.At(0)) {
		return row.Errorf("the part is %.20q, but the first is %.20q: use either numbers or names", label, r.labels.At(0))
	}
	r.parts[v] = int32(r.labels.Add(label))
	r.rows++
	return nil
}

func isNumeral(label []byte) bool {
	return !slices.ContainsFunc(label, func(c byte) bool { return c < '0' || c > '9' })
}

// numberLabels returns each label's part: the label itself if all are numbers below n, else its rank.
func numberLabels(labels format.Dictionary, n int) []int32 {
	numbers, plain := make([]int32, labels.Len()), true
	for i := range numbers {
		number, ok := format.PlainNumber(labels.At(i))
		numbers[i], plain = int32(number), plain && ok && number < n
	}
	if !plain {
		sorted := labels.Sorted()
		for rank := range numbers {
			numbers[labels.Number(sorted.At(rank))] = int32(rank)
		}
	}
	return numbers
}
