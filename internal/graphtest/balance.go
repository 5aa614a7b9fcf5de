package graphtest

import (
	"fmt"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

// DrawVertices draws n vertices with no weights, or with one to three small
// ones, and perhaps with a tenth of them fixed to one of k parts.
func DrawVertices(t *rapid.T, n, k int) graph.Vertices {
	random := hash.Stream(rapid.Uint64().Draw(t, "vertex seed"))
	vertices := graph.Unweighted(n)
	if constraints := rapid.IntRange(0, 3).Draw(t, "constraints"); constraints > 0 {
		vertices.Constraints = constraints
		for range n * constraints {
			vertices.Weights = append(vertices.Weights, int64(random.Below(4)))
		}
	}
	if rapid.Bool().Draw(t, "some fixed") {
		for v := range n {
			part := graph.Free
			if v%10 == 9 {
				part = v / 10 % k
			}
			vertices.Fixed = append(vertices.Fixed, int32(part))
		}
	}
	return vertices
}

// DealParts deals the free vertices to k parts in turn, in random order.
func DealParts(seed uint64, vertices graph.Vertices, k int) []int32 {
	parts, random := make([]int32, vertices.N), hash.Stream(seed)
	for v := range parts {
		parts[v] = int32(v % k)
	}
	hash.Shuffle(&random, parts)
	for v, part := range vertices.Fixed {
		if part != graph.Free {
			parts[v] = part
		}
	}
	return parts
}

// CheckParts says how a partition breaks its limits, leaves a part empty, or
// moves a fixed vertex.
func CheckParts(vertices graph.Vertices, limits graph.Limits, parts []int32) error {
	if len(parts) != vertices.N {
		return fmt.Errorf("%d parts for %d vertices", len(parts), vertices.N)
	}
	members := make([][]int, limits.K)
	for v, part := range parts {
		if vertices.Fixed != nil && vertices.Fixed[v] != graph.Free && vertices.Fixed[v] != part {
			return fmt.Errorf("vertex %d is fixed to part %d but is in %d", v, vertices.Fixed[v], part)
		}
		members[part] = append(members[part], v)
	}
	for part, inside := range members {
		if len(inside) == 0 {
			return fmt.Errorf("part %d is empty", part)
		}
		for c := range vertices.Constraints {
			var load int64
			for _, v := range inside {
				load += vertices.Weight(uint32(v))[c]
			}
			if most := limits.Max[part*limits.Constraints+c]; load > most {
				return fmt.Errorf("part %d has %d of weight %d, past %d", part, load, c, most)
			}
			if limits.Min != nil && load < limits.Min[part*limits.Constraints+c] {
				return fmt.Errorf("part %d has only %d of weight %d", part, load, c)
			}
		}
	}
	return nil
}
