package cascade

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
)

// Command is runner.Cascade, whose options describe the fields.
type Command struct {
	partition.Settings
	Graph                                 ingest.Input
	Workload                              Workload
	Repartition                           partition.Repartition
	Theta, Delta, HoldOut, Blend, MinFill float64
	BalanceLoad, Compare                  bool
	Baseline, InitialFrequencies          string
	Output, To, Frequencies, Report       string
}

const byProbability, byCut, atRandom = "probability", "cut", "random"

var baselines = []string{byProbability, byCut, atRandom}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	if err := cmp.Or(c.Settings.Validate(), c.Workload.validate(), partition.Placement{MinFill: c.MinFill}.Validate(c.K),
		c.Repartition.Validate(), c.validateSampling(), output.CheckFormat(c.To, output.PartsFormats)); err != nil {
		return err
	}
	switch logged := c.Workload.Log != ""; {
	case !(0 <= c.HoldOut && c.HoldOut < 1):
		return fault.Inputf("--hold-out is %v: it must be from 0 to under 1, such as 0.1 for 10%% of the items", c.HoldOut)
	case c.Blend < 0 || math.IsNaN(c.Blend) || math.IsInf(c.Blend, 0):
		return fault.Inputf("--blend is %v: it must be a number above 0", c.Blend)
	case c.Baseline != "" && !slices.Contains(baselines, c.Baseline):
		return fault.Inputf("there is no baseline %q: use probability, cut or random", c.Baseline)
	case c.Baseline != "" && c.Blend != 0:
		return fault.Inputf("--baseline ignores the frequencies that --blend weighs: give one of them")
	case logged && c.Baseline == byProbability:
		return fault.Inputf("a log has no probabilities: use --baseline cut")
	case logged && c.Compare && c.HoldOut == 0:
		return fault.Inputf("--compare measures on the items that are held out: give --hold-out above 0")
	}
	return nil
}

func (c *Command) validateSampling() error {
	switch bounded := c.Theta != 0 || c.Delta != 0; {
	case !(0 <= c.Theta && c.Theta < 1):
		return fault.Inputf("--theta is %v: it must be between 0 and 1, such as 0.01", c.Theta)
	case !(0 <= c.Delta && c.Delta < 1):
		return fault.Inputf("--delta is %v: it must be between 0 and 1, such as 0.05", c.Delta)
	case bounded && c.Workload.Samples != 0:
		return fault.Inputf("--theta and --delta set the number of samples: leave out those or --samples")
	case c.Workload.Log != "" && (bounded || c.InitialFrequencies != ""):
		return fault.Inputf("--log replaces the model: leave out --theta, --delta and --initial-frequencies")
	case c.InitialFrequencies != "" && (bounded || c.Workload.Samples != 0):
		return fault.Inputf("with --initial-frequencies nothing is sampled: leave out --samples, --theta and --delta")
	}
	return nil
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	inputs := []paths.Path{c.Graph.Source(), paths.Input("the log", c.Workload.Log), paths.Input("--initial-frequencies", c.InitialFrequencies)}
	return append(slices.Concat(inputs, c.Repartition.Paths(c.Output)), paths.File("--frequencies", c.Frequencies), paths.File("--report", c.Report))
}

// bound returns the error that every frequency must be within, and the probability
// that one is not; or zeros if no such bound is asked for.
func (c *Command) bound() (theta, delta float64) {
	if c.Theta == 0 && c.Delta == 0 && (c.Preset != "paper" || c.Workload.Samples > 0) {
		return 0, 0
	}
	return cmp.Or(c.Theta, 0.01), cmp.Or(c.Delta, 0.05)
}
