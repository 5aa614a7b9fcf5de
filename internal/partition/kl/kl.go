// Package kl gives a small graph its first partition, by recursive
// Kernighan-Lin bisection, for any number of parts and weighted vertices.
package kl

import (
	"context"
	"errors"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/tally"
)

// Options says how hard to work on each bisection.
type Options struct {
	Starts       int     // how many starting cuts are improved
	Multilevel   bool    // whether a piece is first shrunk, and improved again at each size
	MostContrast float64 // of that shrinking, as in coarsen.Options
}

// Partition returns a partition that is close to the limits. A part may be
// somewhat past them, or empty: that is for the refiner to mend. It starts from groups, unless that is nil.
func Partition(ctx context.Context, g *graph.Graph, vertices *graph.Vertices, limits *graph.Limits, groups *Groups, options Options, seed uint64, workers int) ([]int32, error) {
	r := &recursion{options: options, limits: limits, seed: seed, parts: make([]int32, g.N())}
	if groups != nil {
		return r.parts, r.divideGroups(ctx, g, vertices, groups, workers)
	}
	whole := region{piece{flatten(g), *vertices}, lists.Identity[uint32](g.N()), 0, limits.K}
	return r.parts, r.divide(ctx, whole, workers)
}

func flatten(g *graph.Graph) *graph.Block {
	arcs := g.Shape().Arcs
	b := &graph.Block{Offsets: make([]uint32, 1, g.N()+1), Targets: make([]uint32, 0, arcs), Weights: make([]int64, 0, arcs)}
	for v := range uint32(g.N()) {
		neighbors, weights := g.Edges(v)
		b.Targets, b.Weights = append(b.Targets, neighbors...), append(b.Weights, weights...)
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	return b
}

type recursion struct {
	options Options
	limits  *graph.Limits
	seed    uint64
	parts   []int32
}

// region is a subgraph that is to become the parts [first, first+count). Its
// vertices are fixed to parts, not yet to sides.
type region struct {
	piece
	names        []uint32 // in the whole graph
	first, count int
}

// A region with less than one in fewParts of the parts gets fewer starts, since among so many luck evens out.
const fewParts = 128

func (r *recursion) divide(ctx context.Context, whole region, workers int) error {
	if whole.count == 1 || len(whole.names) == 0 {
		for _, v := range whole.names {
			r.parts[v] = int32(whole.first)
		}
		return nil
	}
	middle := whole.first + whole.count/2
	p := whole.piece
	if p.vertices.Fixed != nil {
		p.vertices.Fixed = make([]int32, p.vertices.N)
		for v, part := range whole.vertices.Fixed {
			if p.vertices.Fixed[v] = min(part, 0); int(part) >= middle {
				p.vertices.Fixed[v] = 1
			}
		}
	}
	search := search{r.options, workers}
	if whole.count*fewParts < r.limits.K {
		search.Starts = (search.Starts + 2) / 3
	}
	sides, err := search.bisect(ctx, p, r.bounds(whole, middle), hash.Mix(hash.Mix(r.seed, uint64(whole.first)), uint64(whole.count)))
	if err != nil {
		return err
	}
	var failures [2]error
	parallel.For(workers, 2, 1, func(_, side, _ int) {
		first, count := whole.first, middle-whole.first
		if side == 1 {
			first, count = middle, whole.count-count
		}
		failures[side] = r.divide(ctx, whole.half(sides, int32(side), first, count), (workers+1)/2)
	})
	return errors.Join(failures[:]...)
}

// bounds shares a region's weight between the parts before and from middle. Of
// the room that the limits leave, it saves some for each bisection to come.
func (r *recursion) bounds(whole region, middle int) bounds {
	totals := whole.vertices.Totals()
	constraints := len(totals)
	b := bounds{target: make([]int64, 2*constraints), max: make([]int64, 2*constraints), scale: make([]float64, constraints)}
	for c, total := range totals {
		var target, least, most [2]float64
		for part := whole.first; part < whole.first+whole.count; part++ {
			side := min(1, part/middle)
			target[side] += float64(r.limits.Target[part*constraints+c])
			most[side] += float64(r.limits.Max[part*constraints+c])
			if r.limits.Min != nil {
				least[side] += float64(r.limits.Min[part*constraints+c])
			}
		}
		b.scale[c] = 1 / float64(max(1, total))
		for side, parts := range []int{middle - whole.first, whole.first + whole.count - middle} {
			share := float64(total) * target[side] / max(1, target[0]+target[1])
			depth := 1 + math.Ceil(math.Log2(float64(parts)))
			b.target[side*constraints+c] = int64(math.Round(share))
			b.max[side*constraints+c] = int64(math.Ceil(share + max(0, min(most[side], float64(total)-least[1-side])-share)/depth))
		}
	}
	return b
}

// half returns the vertices on one side, with the edges between them if they are to be cut again.
func (whole *region) half(sides []int32, side int32, first, count int) region {
	half := region{first: first, count: count}
	members, renamed, arcs := make([]uint32, 0, len(sides)), make([]uint32, len(sides)), 0
	for v, s := range sides {
		if s == side {
			renamed[v], members = uint32(len(members)), append(members, uint32(v))
			arcs += int(whole.edges.Offsets[v+1] - whole.edges.Offsets[v])
		}
	}
	if half.names = tally.Gather(nil, whole.names, members); count == 1 {
		return half
	}
	half.vertices = selected(&whole.vertices, members)
	offsets, targets, weights := make([]uint32, 1, len(members)+1), make([]uint32, arcs), make([]int64, arcs)
	kept := 0
	for _, v := range members {
		neighbors, rowWeights := whole.edges.Row(int(v))
		for i, u := range neighbors {
			targets[kept], weights[kept] = renamed[u], rowWeights[i]
			kept += int(1 ^ side ^ sides[u])
		}
		offsets = append(offsets, uint32(kept))
	}
	half.edges = &graph.Block{Offsets: offsets, Targets: targets[:kept], Weights: weights[:kept]}
	return half
}

// selected returns some of the vertices.
func selected(all *graph.Vertices, members []uint32) graph.Vertices {
	some := graph.Vertices{N: len(members), Constraints: all.Constraints, Weights: make([]int64, 0, len(members)*all.Constraints)}
	for _, v := range members {
		some.Weights = append(some.Weights, all.Weight(v)...)
	}
	if all.Fixed != nil {
		some.Fixed = tally.Gather(nil, all.Fixed, members)
	}
	return some
}
