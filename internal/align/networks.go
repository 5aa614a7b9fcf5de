package align

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// networks are the graphs of an alignment and the anchors between them.
type networks struct {
	inputs   []ingest.Input
	graphs   []*ingest.Graph
	anchors  anchorList
	unknown  []ingest.Unknown        // for each graph
	deployed []*partition.Deployment // for each graph, or nil
	runs     []runRecord             // once they are partitioned
}

// anchorBytes is the memory of anchors, for each vertex and network, if all vertices are anchors.
const anchorBytes = 12

// loadNetworks reads the graphs and the anchors. The caller releases them, after an error too.
func loadNetworks(ctx context.Context, env *jobs.Env, inputs []ingest.Input, anchors string, needs ingest.Options) (*networks, error) {
	n := &networks{inputs: inputs, unknown: make([]ingest.Unknown, len(inputs))}
	needs.BytesPerVertex += anchorBytes * int64(len(inputs))
	total, vertices := needs.OtherBytes, "the vertices of all the networks "+needs.Purpose
	needs.OtherBytes = 0
	for _, in := range inputs {
		g, err := in.Load(ctx, env, needs)
		if short, is := errors.AsType[*memory.Shortfall](err); is { // the others count too
			total += short.Bytes
			continue
		}
		if err != nil {
			return n, err
		}
		n.graphs, total = append(n.graphs, g), total+g.NeededBytes
	}
	if err := env.Memory.Require(total, strings.TrimSpace(vertices)); err != nil {
		return n, err
	}
	return n, n.readAnchors(ctx, env, anchors)
}

// bytes returns the memory of the networks' vertices, their numbers in a joined graph, and the anchors.
func (n *networks) bytes() int64 {
	size := int64(len(n.anchors) * (24 + 4*len(n.graphs)))
	for _, g := range n.graphs {
		size += g.IDs.Bytes() + 8*int64(len(g.Vertices.Weights)) + 4*int64(g.Shape.N)
	}
	return size
}

func (n *networks) release() {
	for _, g := range n.graphs {
		g.Blocks.Release()
	}
}

func inputPaths(graphs []ingest.Input, anchors string) []paths.Path {
	return append(lists.Map(graphs, ingest.Input.Source), paths.Input("--anchors", anchors))
}

func validateNetworks(inputs []ingest.Input, anchors string) error {
	if len(inputs) < 2 {
		return fault.Inputf("anchors link two graphs or more, but %d is named", len(inputs))
	}
	if anchors == "" {
		return fault.Inputf("name the table of anchors with --anchors")
	}
	return nil
}

func (n *networks) readAnchors(ctx context.Context, env *jobs.Env, path string) error {
	env.Stage("reading the anchors")
	linker := newLinker(lists.Map(n.graphs, func(g *ingest.Graph) int { return g.Shape.N }))
	var last *format.Table
	if err := ingest.ReadTable(ctx, env, path, n.anchorTable(), func(row *format.Table) error {
		last = row
		return n.link(linker, row)
	}); err != nil {
		return err
	}
	if n.anchors = linker.Anchors(); len(n.anchors) == 0 {
		return fault.Inputf("%s links no vertex of one graph to a vertex of another: its columns may be swapped, and must be in the order of the graphs", path)
	}
	for i, unknown := range n.unknown {
		if unknown.Count > 0 {
			env.Warn(fmt.Sprintf("%s: ids of column %d that are not in %s are ignored: %d in all, the first %.60q on line %d",
				path, last.Place(i)+1, n.inputs[i].Path, unknown.Count, unknown.First, unknown.FirstLine))
		}
	}
	return nil
}

// anchorTable has a column for each graph, and one more that should be empty.
func (n *networks) anchorTable() format.TableSpec {
	isID := func(cell string) bool {
		return slices.ContainsFunc(n.graphs, func(g *ingest.Graph) bool {
			_, known := g.IDs.LookupRespelled(cell)
			return known
		})
	}
	columns := make([]format.Column, len(n.graphs)+1)
	for i, in := range n.inputs {
		columns[i].Label, _, _ = strings.Cut(filepath.Base(in.Path), ".")
	}
	columns[len(n.graphs)].Optional = true
	return format.TableSpec{Columns: columns, Positional: true, IsData: isID, IsHeader: func(cells []string) bool {
		return !slices.ContainsFunc(cells, func(cell string) bool {
			_, err := strconv.ParseUint(cell, 10, 64)
			return err == nil || isID(cell)
		})
	}}
}

func (n *networks) link(linker *linker, row *format.Table) error {
	if len(row.Cell(len(n.graphs))) > 0 {
		return row.Errorf("it has more ids than the %d graphs: name a graph for each column, or remove the column", len(n.graphs))
	}
	if row.SplitsAtBlanks() && 1 < row.Width() && row.Width() < len(n.graphs) {
		return row.Errorf("it has %d ids for %d graphs, and blanks do not show which is absent: separate the columns with tabs or commas", row.Width(), len(n.graphs))
	}
	accounts, found := slices.Repeat([]int32{absent}, len(n.graphs)), 0
	for i, g := range n.graphs {
		if v, known := g.IDs.LookupCell(row, i); known {
			accounts[i] = int32(v)
			found++
		} else if len(row.Cell(i)) > 0 {
			n.unknown[i].Note(row.Cell(i), row.Line())
		}
	}
	if found < 2 {
		return nil
	}
	if c := linker.Add(accounts, row.Line()); c != nil {
		others := &n.graphs[c.OtherNetwork].IDs
		return row.Errorf("account %q of %s is linked to two accounts of %s, %q on line %d and %q on line %d: keep one of the rows",
			n.graphs[c.Network].IDs.Name(uint32(c.Account)), n.inputs[c.Network].Path, n.inputs[c.OtherNetwork].Path,
			others.Name(uint32(c.Others[0])), c.Lines[0], others.Name(uint32(c.Others[1])), c.Lines[1])
	}
	return nil
}
