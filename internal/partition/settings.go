package partition

import (
	"fmt"
	"math"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// Settings is runner.PartitionSettings.
type Settings struct {
	K         int
	Imbalance float64
	Preset    string
	Coarsen   string
	Seed      uint64
	LaneEdges int64
}

// Validate checks what can be checked before the graph is read.
func (s Settings) Validate() error {
	switch {
	case s.K < 1:
		return fault.Inputf("-k is %d: it must be 1 or more", s.K)
	case s.Imbalance < 0 || math.IsNaN(s.Imbalance) || math.IsInf(s.Imbalance, 0):
		return fault.Inputf("--imbalance is %v: it must be a number from 0 up, such as 0.03 for 3%%", s.Imbalance)
	case s.LaneEdges < 0:
		return fault.Inputf("--lane-edges is %d: it must be 1 or more", s.LaneEdges)
	}
	_, err := s.Multilevel(graph.Limits{})
	return err
}

// Multilevel returns the options of the chain of jobs.
func (s Settings) Multilevel(limits graph.Limits) (multilevel.Options, error) {
	preset, err := multilevel.PresetNamed(s.Preset)
	if err == nil {
		preset, err = preset.WithCoarsening(s.Coarsen)
	}
	return multilevel.Options{Limits: limits, Preset: preset, Seed: s.Seed, LaneEdges: s.LaneEdges}, err
}

// Limits returns the limits of g's parts, or says why no partition can keep them.
// There is a share for each part, or nil for equal ones.
func (s Settings) Limits(g *ingest.Graph, shares []float64) (graph.Limits, error) {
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

// WarnIfLoose warns of an imbalance that was probably meant as a percentage.
func (s Settings) WarnIfLoose(env *jobs.Env) {
	if e := s.Imbalance; e >= 1 {
		env.Warn(fmt.Sprintf("--imbalance %v means %.6g%%, so a part may be %.6g times its share: for %v%%, give %.6g", e, 100*e, 1+e, e, e/100))
	}
}
