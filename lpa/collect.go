package lpa

import (
	"cmp"
	"slices"

	"github.com/kerf/kerf/graph"
)

// collect fills the parts by weight, from the surest pair of a vertex and a part
// down; between equal beliefs the purer vertex goes first. The paper fills one
// part after another, which leaves the last the scraps. A vertex whose parts
// are all full goes to the lightest, which may then be past its limit.
func collect(beliefs [][]belief, purity []float64, vertices *graph.Vertices, limits *graph.Limits) []int32 {
	type claim struct {
		belief
		vertex uint32
	}
	var claims []claim
	for v, list := range beliefs {
		for _, b := range list {
			claims = append(claims, claim{b, uint32(v)})
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int {
		return cmp.Or(cmp.Compare(b.Probability, a.Probability), cmp.Compare(purity[b.vertex], purity[a.vertex]))
	})
	c := collection{vertices, limits, slices.Repeat([]int32{-1}, vertices.N), make([]int64, len(limits.Max))}
	for v, part := range vertices.Fixed {
		if part != graph.Free {
			c.place(uint32(v), part)
		}
	}
	for _, claim := range claims {
		if c.parts[claim.vertex] < 0 && c.fullness(claim.vertex, claim.Part) <= 1 {
			c.place(claim.vertex, claim.Part)
		}
	}
	for v, part := range c.parts {
		if part < 0 {
			c.place(uint32(v), c.lightestFor(uint32(v)))
		}
	}
	return c.parts
}

type collection struct {
	vertices *graph.Vertices
	limits   *graph.Limits
	parts    []int32 // -1 until placed
	loads    []int64
}

func (c *collection) place(v uint32, part int32) {
	c.parts[v] = part
	for i, weight := range c.vertices.Weight(v) {
		c.loads[int(part)*c.limits.Constraints+i] += weight
	}
}

// fullness returns the largest share of a limit that the part would have with v in it.
func (c *collection) fullness(v uint32, part int32) (fullness float64) {
	for i, weight := range c.vertices.Weight(v) {
		at := int(part)*c.limits.Constraints + i
		fullness = max(fullness, float64(c.loads[at]+weight)/float64(max(1, c.limits.Max[at])))
	}
	return fullness
}

func (c *collection) lightestFor(v uint32) (lightest int32) {
	least := c.fullness(v, 0)
	for part := range int32(c.limits.K) {
		if fullness := c.fullness(v, part); fullness < least {
			lightest, least = part, fullness
		}
	}
	return lightest
}
