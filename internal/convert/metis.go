package convert

import (
	"math"
	"slices"

	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/mr"
)

// troubleForMETIS says why gpmetis, which counts in 32 bits, would refuse a graph
// or miscount it. It returns "" if it would not.
func troubleForMETIS(g *ingest.Graph, counters mr.Counters) string {
	const cure = ": scale the weights, or give --unweighted"
	switch {
	case g.Shape.Arcs == 0:
		return "it has no edges"
	case g.Shape.Arcs > math.MaxInt32:
		return "it lists over 2^31 neighbours: use a METIS that is built for 64 bits"
	case g.EdgeUnit < 1:
		return "some edge weights are fractions" + cure
	case g.EdgeUnit > 1 || counters[ingest.WeightCounter] > math.MaxInt32:
		return "the edge weights, counted at both ends, sum to over 2^31" + cure
	case counters[ingest.ZeroWeightsCounter] > 0:
		return "some edges have the weight 0: remove those, or give --unweighted"
	case slices.Min(g.VertexUnits) < 1:
		return "some vertex weights are fractions: scale them to whole numbers"
	case slices.Max(g.VertexUnits) > 1 || slices.Max(g.Vertices.Totals()) > math.MaxInt32:
		return "the vertex weights sum to over 2^31: scale them down"
	}
	return ""
}
