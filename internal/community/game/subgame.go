package game

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/parallel"
)

// Subgame has the edges of some vertices, which can then move exactly while all others stand.
type Subgame struct {
	Vertices []uint32    // in rising order
	Rows     graph.Block // row i is that of Vertices[i]
	// Waiting has the vertices that would gain by a move, but whose edges did not fit.
	Waiting []uint32
}

// Entries counts the rows' entries.
func (s *Subgame) Entries() int { return s.Rows.Entries() }

// Subgame chooses from the lane the invited vertices, which are in rising order, and
// beside them those nearest to moving, up to that many arcs.
func (g *Game) Subgame(windows Windows, invited []uint32, arcs int64) (*Subgame, error) {
	type ranked struct {
		vertex, degree uint32
		gain           float64 // of the best move, which may be a loss
	}
	ranking := make([]ranked, g.hi-g.lo)
	err := windows(func(window *graph.Graph) {
		first, end := window.Range()
		parallel.For(len(g.responders), end-first, 256, func(worker, lo, hi int) {
			for v := uint32(first + lo); v < uint32(first+hi); v++ {
				neighbors, weights := window.Edges(v)
				_, gain := g.responders[worker].respond(g, v, neighbors, weights, math.Inf(-1))
				ranking[int(v)-g.lo] = ranked{v, uint32(len(neighbors)), gain}
			}
		})
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(ranking, func(a, b ranked) int { return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(a.vertex, b.vertex)) })
	s := &Subgame{Rows: graph.Block{Offsets: []uint32{0}}}
	for _, r := range ranking {
		if _, isInvited := slices.BinarySearch(invited, r.vertex); isInvited {
			s.Vertices = append(s.Vertices, r.vertex)
		} else if int64(r.degree) <= arcs {
			s.Vertices, arcs = append(s.Vertices, r.vertex), arcs-int64(r.degree)
		} else if r.gain > 0 {
			s.Waiting = append(s.Waiting, r.vertex)
		}
	}
	slices.Sort(s.Vertices)
	rest := s.Vertices
	return s, windows(func(window *graph.Graph) {
		for _, end := window.Range(); len(rest) > 0 && int(rest[0]) < end; rest = rest[1:] {
			neighbors, weights := window.Edges(rest[0])
			s.Rows.Targets = append(s.Rows.Targets, neighbors...)
			s.Rows.Offsets = append(s.Rows.Offsets, uint32(len(s.Rows.Targets)))
			if window.Shape().Weighted {
				s.Rows.Weights = append(s.Rows.Weights, weights...)
			}
		}
	})
}

// SettleAmong plays until no vertex of the subgames, which are those of consecutive
// lanes, can gain by one move. The game's lane must be the whole graph.
func (g *Game) SettleAmong(ctx context.Context, subgames []*Subgame) (moves int64) {
	vertices, window := joinSubgames(g.hi, subgames)
	random := hash.Stream(g.seed)
	// A move also changes what its communities cost their other members, so the last sweep asks all.
	for all := true; ctx.Err() == nil; {
		before := moves
		for run := range slices.Chunk(vertices, runLength) {
			g.run = slices.DeleteFunc(append(g.run[:0], run...), func(v uint32) bool { return !all && g.staleness[v] == 0 })
			moves += g.playRun(window, &random)
		}
		if all && moves == before {
			break
		}
		all = moves == before
	}
	return moves
}

// joinSubgames returns their vertices, and a graph of n in which only those have edges.
func joinSubgames(n int, subgames []*Subgame) (vertices []uint32, window *graph.Graph) {
	b := &graph.Block{Offsets: make([]uint32, n+1)}
	for _, s := range subgames {
		for row, degree := range s.Rows.Degrees() {
			b.Offsets[s.Vertices[row]+1] = degree
		}
		vertices = append(vertices, s.Vertices...)
		b.Targets, b.Weights = append(b.Targets, s.Rows.Targets...), append(b.Weights, s.Rows.Weights...)
	}
	for v := range n {
		b.Offsets[v+1] += b.Offsets[v]
	}
	return vertices, graph.FromBlock(b)
}
