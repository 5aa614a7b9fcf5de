package convert

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/ingest"
)

// troubleForMETIS says why gpmetis, which counts in 32 bits, would refuse a graph
// or miscount it. It returns "" if it would not.
func troubleForMETIS(g *ingest.Graph) (string, error) {
	const cure = ": scale the weights, or give --unweighted"
	total, lightest := int64(0), int64(1)
	for i := 0; g.Shape.Weighted && i < g.Blocks.Len(); i++ {
		b, err := g.Blocks.At(i)
		if err != nil {
			return "", err
		}
		for _, weight := range b.Weights {
			total, lightest = total+weight, min(lightest, weight)
		}
	}
	switch {
	case g.Shape.Arcs == 0:
		return "it has no edges", nil
	case g.Shape.Arcs > math.MaxInt32:
		return "it lists over 2^31 neighbours: use a METIS that is built for 64 bits", nil
	case g.EdgeUnit < 1:
		return "some edge weights are fractions" + cure, nil
	case g.EdgeUnit > 1 || total > math.MaxInt32:
		return "the edge weights, counted at both ends, sum to over 2^31" + cure, nil
	case lightest == 0:
		return "some edges have the weight 0: remove those, or give --unweighted", nil
	case slices.Min(g.VertexUnits) < 1:
		return "some vertex weights are fractions: scale them to whole numbers", nil
	case slices.Max(g.VertexUnits) > 1 || slices.Max(g.Vertices.Totals()) > math.MaxInt32:
		return "the vertex weights sum to over 2^31: scale them down", nil
	}
	return "", nil
}
