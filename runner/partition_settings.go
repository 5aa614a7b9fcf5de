package runner

import (
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
)

// DefaultImbalance is the Imbalance that the command uses unless told another.
const DefaultImbalance = 0.03

// PartitionSettings says what partition is wanted, and how hard to look for it.
type PartitionSettings struct {
	// K is the number of parts, from 1 to the number of vertices.
	K int
	// Imbalance bounds each part's weight at floor((1+Imbalance) * ceil(total/K)).
	// Zero asks for equal parts; most callers want DefaultImbalance.
	Imbalance float64
	// Preset is "fast", "default", "strong" or "paper". Empty means "default".
	Preset string
	// Coarsen is "ewm" or "cluster". Empty or "auto" chooses from the graph.
	Coarsen string
	// Seed fixes the result. The command's default is 1.
	Seed uint64
	// LaneEdges is how many edges one task clusters or refines. Smaller lanes
	// spread a graph over more containers, at some cost in cut. Zero means 2^27.
	LaneEdges int64
}

// validate checks what can be checked before the graph is read.
func (s PartitionSettings) validate() error {
	switch {
	case s.K < 1:
		return fault.Inputf("-k is %d: it must be 1 or more", s.K)
	case s.Imbalance < 0 || math.IsNaN(s.Imbalance) || math.IsInf(s.Imbalance, 0):
		return fault.Inputf("--imbalance is %v: it must be a number from 0 up, such as 0.03 for 3%%", s.Imbalance)
	case s.LaneEdges < 0:
		return fault.Inputf("--lane-edges is %d: it must be 1 or more", s.LaneEdges)
	}
	_, err := s.multilevel(graph.Limits{})
	return err
}

func (s PartitionSettings) multilevel(limits graph.Limits) (multilevel.Options, error) {
	preset, err := multilevel.PresetNamed(s.Preset)
	if err == nil {
		preset, err = preset.WithCoarsening(s.Coarsen)
	}
	return multilevel.Options{Limits: limits, Preset: preset, Seed: s.Seed, LaneEdges: s.LaneEdges}, err
}

// limitsFor returns the limits of equal parts of g, or says why no partition can keep them.
func (s PartitionSettings) limitsFor(g *ingest.Graph) (graph.Limits, error) {
	return s.sharedLimits(g, nil)
}

// sharedLimits is limitsFor with a share for each part, or nil for equal ones.
func (s PartitionSettings) sharedLimits(g *ingest.Graph, shares []float64) (graph.Limits, error) {
	if s.K > g.Shape.N {
		return graph.Limits{}, fault.Inputf("-k is %d, but the graph has only %d vertices and no part may be empty: lower -k", s.K, g.Shape.N)
	}
	limits := graph.NewLimits(g.Vertices.Totals(), s.K, s.Imbalance, shares)
	largest := limits.Max
	if shares != nil {
		largest = largest[slices.Index(shares, slices.Max(shares))*limits.Constraints:]
	}
	for at, weight := range g.Vertices.Weights {
		if c := at % limits.Constraints; weight > largest[c] {
			unit := g.VertexUnits[c]
			return limits, fault.Inputf("vertex %s weighs %v, but no part may weigh more than %v: raise --imbalance or lower -k",
				g.IDs.Name(uint32(at/limits.Constraints)), ingest.Amount(weight, unit), ingest.Amount(largest[c], unit))
		}
	}
	return limits, nil
}
