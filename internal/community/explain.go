package community

import (
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/sets"
)

// ExplainedVertex is runner.ExplainedVertex.
type ExplainedVertex struct {
	ID     string
	Groups []NeighborGroup
	Others []string
}

// NeighborGroup is runner.NeighborGroup.
type NeighborGroup struct {
	Community int
	Size      int
	Neighbors []string
}

func lookUpVertices(g *ingest.Graph, ids []string) (vertices []uint32, err error) {
	for _, id := range ids {
		v, ok := g.IDs.Lookup(id)
		if !ok {
			return nil, fault.Inputf("--explain: the graph has no vertex %q: give an id just as the graph spells it", id)
		}
		vertices = append(vertices, v)
	}
	return vertices, nil
}

func explainVertices(g *ingest.Graph, vertices []uint32, cover, labels *sets.List) (all []ExplainedVertex, err error) {
	for _, v := range vertices {
		b, err := g.Blocks.At(int(v >> g.Shape.Shift))
		if err != nil {
			return nil, err
		}
		own, explained := labels.At(int(v)), ExplainedVertex{ID: g.IDs.Name(v), Others: []string{}}
		for _, label := range own {
			explained.Groups = append(explained.Groups, NeighborGroup{int(label), len(cover.At(int(label))), []string{}})
		}
		neighbors, _ := b.Row(int(v - b.First))
		for _, u := range neighbors {
			shared := false
			for _, label := range labels.At(int(u)) {
				if at, ok := slices.BinarySearch(own, label); ok {
					explained.Groups[at].Neighbors, shared = append(explained.Groups[at].Neighbors, g.IDs.Name(u)), true
				}
			}
			if !shared {
				explained.Others = append(explained.Others, g.IDs.Name(u))
			}
		}
		slices.SortStableFunc(explained.Groups, func(a, b NeighborGroup) int { return len(b.Neighbors) - len(a.Neighbors) })
		all = append(all, explained)
	}
	return all, nil
}
