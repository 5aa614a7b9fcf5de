package coarsen

import (
	"slices"

	"github.com/kerf/kerf/graph"
)

// Renaming maps the vertices of a level to the N vertices of the next coarser one.
type Renaming struct {
	N      int
	Coarse []uint32
}

// Vertices returns the coarse vertices: each weighs what its members do, and is
// fixed where one of them is.
func (r *Renaming) Vertices(fine *graph.Vertices) graph.Vertices {
	coarse := graph.Vertices{N: r.N, Constraints: fine.Constraints, Weights: make([]int64, r.N*fine.Constraints)}
	for v, to := range r.Coarse {
		for c, weight := range fine.Weight(uint32(v)) {
			coarse.Weights[int(to)*fine.Constraints+c] += weight
		}
	}
	coarse.Fixed = r.Lift(fine.Fixed)
	return coarse
}

// Lift gives each coarse vertex the highest label, from -1 up, of its members.
// Nil labels stay nil.
func (r *Renaming) Lift(labels []int32) []int32 {
	if labels == nil {
		return nil
	}
	lifted := slices.Repeat([]int32{-1}, r.N)
	for v, to := range r.Coarse {
		lifted[to] = max(lifted[to], labels[v])
	}
	return lifted
}

// Project gives each fine vertex the part of its coarse vertex.
func (r *Renaming) Project(coarse []int32) []int32 {
	fine := make([]int32, len(r.Coarse))
	for v, to := range r.Coarse {
		fine[v] = coarse[to]
	}
	return fine
}

// Sum gives each coarse vertex the sum of its members' amounts.
func (r *Renaming) Sum(amounts []int64) []int64 {
	sums := make([]int64, r.N)
	for v, to := range r.Coarse {
		sums[to] += amounts[v]
	}
	return sums
}
