package refine

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/prefetch"
)

// How many vertices ahead of the one at hand a loop asks for edges, and for the parts at their ends.
const rowsAhead, partsAhead = 6, 2

// cachedVertices is about how many vertices' parts stay in the cache unasked.
const cachedVertices = 1 << 18

// fetchRowAhead asks for the edges that a loop over some vertices will need after those of vertex i.
func (s *state) fetchRowAhead(vertices []uint32, i int) {
	if i+rowsAhead < len(vertices) {
		prefetch.Row(s.Graph.Edges(vertices[i+rowsAhead]))
	}
}

// fetchAhead is fetchRowAhead for a loop that counts ties.
func (s *state) fetchAhead(vertices []uint32, i int) {
	s.fetchRowAhead(vertices, i)
	if len(s.nodes) > cachedVertices && i+partsAhead < len(vertices) && s.nodes[vertices[i+partsAhead]].row == noRow {
		neighbors, _ := s.Graph.Edges(vertices[i+partsAhead])
		s.gatherer.Prefetch(neighbors)
	}
}

// touch brings the lists of some vertices into the cache. In a loop of their own the misses overlap.
func (w *workspace) touch(g *graph.Graph, vertices []uint32) {
	var touched uint32
	for _, v := range vertices {
		if neighbors, weights := g.Edges(v); len(neighbors) > 0 {
			touched += neighbors[0] + neighbors[len(neighbors)-1] + uint32(weights[0])
		}
	}
	w.touched = touched
}
