package refine

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/tally"
)

// Rows are lists of a subgraph in which all that lies outside is folded into one
// vertex for each part. A target from N up stands for part number target - N.
type Rows struct {
	Vertices []uint32 // in ascending order
	Ends     []uint32 // where each list ends in Targets
	Targets  []uint32
	Weights  []int64
}

// NewRows returns empty rows with that much room.
func NewRows(vertices, entries int) *Rows {
	return &Rows{make([]uint32, 0, vertices), make([]uint32, 0, vertices), make([]uint32, 0, entries), make([]int64, 0, entries)}
}

// JoinRows returns a copy of some rows in turn.
func JoinRows(batches ...*Rows) *Rows {
	vertices, entries := 0, 0
	for _, rows := range batches {
		vertices, entries = vertices+len(rows.Vertices), entries+len(rows.Targets)
	}
	joined := NewRows(vertices, entries)
	for _, rows := range batches {
		for _, end := range rows.Ends {
			joined.Ends = append(joined.Ends, uint32(len(joined.Targets))+end)
		}
		joined.Vertices, joined.Targets, joined.Weights = append(joined.Vertices, rows.Vertices...), append(joined.Targets, rows.Targets...), append(joined.Weights, rows.Weights...)
	}
	return joined
}

// Entries counts the lists' entries.
func (r *Rows) Entries() int { return len(r.Targets) }

// Folder reads a graph's lists, to rate each vertex and to fold the chosen ones into subgraphs.
type Folder struct {
	parts     []int32
	gatherer  tally.Parts
	penalties *graph.MovePenalties
	theirs    []int32
	homes     []uint16 // the neighbours' subgraphs
	sums      []int64  // by part; zero between uses
}

// NewFolder returns a Folder for a partition into k parts. The penalties may be nil.
func NewFolder(parts []int32, k int, penalties *graph.MovePenalties) *Folder {
	return &Folder{parts: parts, gatherer: tally.NewParts(parts, k, 1), penalties: penalties, sums: make([]int64, k)}
}

// Ties returns the weight of v's edges into its own part and into the best other,
// each with the move penalty, and the weight of its cut edges. Nil weights are all 1.
func (f *Folder) Ties(v uint32, neighbors []uint32, weights []int64) (own, rival, cut int64) {
	f.theirs = f.gatherer.Gather(f.theirs, neighbors)
	for i, part := range f.theirs {
		weight := weightAt(weights, i)
		f.sums[part] += weight
		cut += weight
	}
	home := f.parts[v]
	cut -= f.sums[home]
	if f.penalties != nil && f.penalties.Penalty[v] > 0 {
		f.sums[f.penalties.Preferred[v]] += f.penalties.Penalty[v]
		f.theirs = append(f.theirs, f.penalties.Preferred[v])
	}
	own, f.sums[home] = f.sums[home], 0
	for _, part := range f.theirs {
		rival, f.sums[part] = max(rival, f.sums[part]), 0
	}
	return own, rival, cut
}

func weightAt(weights []int64, i int) int64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// Fold adds v's list to the rows of its subgraph. subgraphs has each vertex's.
func (f *Folder) Fold(rows *Rows, subgraphs []uint16, v uint32, neighbors []uint32, weights []int64) {
	f.theirs, f.homes = f.gatherer.Gather(f.theirs, neighbors), tally.Gather(f.homes[:0], subgraphs, neighbors)
	for i, u := range neighbors {
		if f.homes[i] == subgraphs[v] {
			rows.Targets, rows.Weights = append(rows.Targets, u), append(rows.Weights, weightAt(weights, i))
		} else {
			f.sums[f.theirs[i]] += weightAt(weights, i)
		}
	}
	for _, part := range f.theirs {
		if f.sums[part] > 0 {
			rows.Targets, rows.Weights = append(rows.Targets, uint32(len(f.parts))+uint32(part)), append(rows.Weights, f.sums[part])
			f.sums[part] = 0
		}
	}
	rows.Vertices, rows.Ends = append(rows.Vertices, v), append(rows.Ends, uint32(len(rows.Targets)))
}

// Subgraph is some vertices of a partitioned graph, and after them a fixed
// stand-in for the rest of each part. Gains and weights in it are exact, so the
// whole partition improves as it does.
type Subgraph struct {
	Names []uint32 // in the whole graph, of all but the stand-ins
	Parts []int32
	Problem
	edges *graph.Block
}

// NewSubgraph takes the rows for its own. The problem is that of the whole graph.
func NewSubgraph(whole Problem, parts []int32, rows *Rows) *Subgraph {
	s := &Subgraph{Problem: whole, Names: rows.Vertices}
	numbers := s.takeVertices(whole, parts)
	// The stand-ins list nothing, as they never move.
	offsets := slices.Concat([]uint32{0}, rows.Ends, slices.Repeat([]uint32{uint32(len(rows.Targets))}, len(s.Parts)-len(s.Names)))
	s.edges = &graph.Block{Offsets: offsets, Targets: tally.Gather(rows.Targets[:0], numbers, rows.Targets), Weights: rows.Weights}
	s.Graph = graph.FromBlock(s.edges)
	return s
}

// takeVertices returns the subgraph's number for each target of Rows.
func (s *Subgraph) takeVertices(whole Problem, parts []int32) (numbers []uint32) {
	all, k := whole.Vertices, whole.Limits.K
	vertices := &graph.Vertices{Constraints: all.Constraints, Weights: make([]int64, 0, (len(s.Names)+k)*all.Constraints)}
	outside, members := all.Loads(parts, k), make([]int, k)
	for _, part := range parts {
		members[part]++
	}
	numbers = make([]uint32, len(parts)+k)
	for i, v := range s.Names {
		numbers[v] = uint32(i)
		members[parts[v]]--
		for c, weight := range all.Weight(v) {
			vertices.Weights = append(vertices.Weights, weight)
			outside[int(parts[v])*all.Constraints+c] -= weight
		}
	}
	s.Parts, vertices.Fixed = tally.Gather(nil, parts, s.Names), slices.Repeat([]int32{graph.Free}, len(s.Names))
	if all.Fixed != nil {
		tally.Gather(vertices.Fixed[:0], all.Fixed, s.Names)
	}
	for part, count := range members {
		if count > 0 {
			numbers[len(parts)+part] = uint32(len(s.Parts))
			s.Parts, vertices.Fixed = append(s.Parts, int32(part)), append(vertices.Fixed, int32(part))
			vertices.Weights = append(vertices.Weights, outside[part*all.Constraints:][:all.Constraints]...)
		}
	}
	vertices.N, s.Vertices = len(s.Parts), vertices
	if p := whole.Penalties; p != nil {
		standIns := len(s.Parts) - len(s.Names)
		s.Penalties = &graph.MovePenalties{
			Preferred: append(tally.Gather(nil, p.Preferred, s.Names), make([]int32, standIns)...),
			Penalty:   append(tally.Gather(nil, p.Penalty, s.Names), make([]int64, standIns)...),
		}
	}
	return numbers
}

// Improve refines the subgraph, and returns by how much the cut with its move penalties falls.
func (s *Subgraph) Improve(ctx context.Context) (gain int64) {
	before, after := improve(ctx, s.Problem, s.Parts)
	return before.Cut - after.Cut
}

// EachTie calls visit with the ties of each vertex in turn, as [Folder.Ties] has them, and the length of its list.
func (s *Subgraph) EachTie(visit func(own, rival int64, degree int)) {
	folder := NewFolder(s.Parts, s.Limits.K, s.Penalties)
	for i := range s.Names {
		neighbors, weights := s.edges.Row(i)
		own, rival, _ := folder.Ties(uint32(i), neighbors, weights)
		visit(own, rival, len(neighbors))
	}
}
