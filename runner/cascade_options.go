package runner

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// DefaultHoldOut is the HoldOut that the command uses unless told another.
const DefaultHoldOut = 0.1

// CascadeOptions are the options of Cascade.
type CascadeOptions struct {
	PartitionSettings
	Workload Workload
	// If Theta or Delta is set, so many cascades are sampled that every frequency
	// is within Theta of the truth, with probability 1-Delta. The other is then
	// as in the preset "paper": 0.01 and 0.05.
	Theta, Delta float64
	// HoldOut is the share of a log's items by which the smoothing is chosen and
	// a trial partition measured. The result is then made from all items.
	HoldOut float64

	// Blend, unless 0, makes an edge cost 1 + Blend * its frequency, for queries that do not cascade.
	Blend float64
	// BalanceLoad balances how often a part's users get content, as well as their number.
	BalanceLoad bool
	// MinFill, from 0 to 1, is the least share of its own size that a part must have.
	MinFill float64
	// Baseline, if set, partitions without regard to cascades: by the edges'
	// "probability", by the plain "cut", or at "random".
	Baseline string
	// Compare measures the result and all baselines on unseen cascades.
	Compare bool

	Repartition Repartition
	// InitialFrequencies, if set, is the Frequencies of a run on an earlier form
	// of the graph. They are brought up to date, and nothing is sampled.
	InitialFrequencies string

	// Output, if set, is the file that gets each vertex's id and part.
	Output string
	// To is the format of Output: "tsv", "csv", "parquet", "arrow" or "metis". By default its name tells.
	To string
	// Frequencies, if set, is the file that gets each edge and the share of cascades that use it.
	Frequencies string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

const byProbability, byCut, atRandom = "probability", "cut", "random"

var baselines = []string{byProbability, byCut, atRandom}

func (o *CascadeOptions) validate(in Input) error {
	if err := cmp.Or(o.PartitionSettings.validate(), o.Workload.validate(in), Placement{MinFill: o.MinFill}.validate(o.K),
		o.Repartition.validate(o.Output), o.validateSampling(), validateFormat(o.To, partsFormats)); err != nil {
		return err
	}
	switch logged := o.Workload.Log != ""; {
	case !(0 <= o.HoldOut && o.HoldOut < 1):
		return fault.Inputf("--hold-out is %v: it must be from 0 to under 1, such as 0.1 for 10%% of the items", o.HoldOut)
	case o.Blend < 0 || math.IsNaN(o.Blend) || math.IsInf(o.Blend, 0):
		return fault.Inputf("--blend is %v: it must be a number above 0", o.Blend)
	case o.Baseline != "" && !slices.Contains(baselines, o.Baseline):
		return fault.Inputf("there is no baseline %q: use probability, cut or random", o.Baseline)
	case o.Baseline != "" && o.Blend != 0:
		return fault.Inputf("--baseline ignores the frequencies that --blend weighs: give one of them")
	case logged && o.Baseline == byProbability:
		return fault.Inputf("a log has no probabilities: use --baseline cut")
	case logged && o.Compare && o.HoldOut == 0:
		return fault.Inputf("--compare measures on the items that are held out: give --hold-out above 0")
	}
	for _, other := range []string{o.Output, o.Repartition.Moves} {
		if other != "" && (o.Frequencies == other || samePlace(o.Frequencies, other)) {
			return fault.Inputf("--frequencies and another result both name %s: give them a file each", other)
		}
	}
	return nil
}

func (o *CascadeOptions) validateSampling() error {
	switch bounded := o.Theta != 0 || o.Delta != 0; {
	case !(0 <= o.Theta && o.Theta < 1):
		return fault.Inputf("--theta is %v: it must be between 0 and 1, such as 0.01", o.Theta)
	case !(0 <= o.Delta && o.Delta < 1):
		return fault.Inputf("--delta is %v: it must be between 0 and 1, such as 0.05", o.Delta)
	case bounded && o.Workload.Samples != 0:
		return fault.Inputf("--theta and --delta set the number of samples: leave out those or --samples")
	case o.Workload.Log != "" && (bounded || o.InitialFrequencies != ""):
		return fault.Inputf("--log replaces the model: leave out --theta, --delta and --initial-frequencies")
	case o.InitialFrequencies != "" && (bounded || o.Workload.Samples != 0):
		return fault.Inputf("with --initial-frequencies nothing is sampled: leave out --samples, --theta and --delta")
	}
	return nil
}

// checkFiles refuses before the work what could not be read or written.
func (o *CascadeOptions) checkFiles(env *jobs.Env, in Input) error {
	inputs := []string{in.Path}
	for _, table := range []string{o.Workload.Log, o.InitialFrequencies} {
		if table != "" {
			if err := ingest.CheckExists(env.FS, table); err != nil {
				return err
			}
			inputs = append(inputs, table)
		}
	}
	err := o.Repartition.checkFiles(env, inputs...)
	if err == nil && o.Output != "" {
		err = checkOutput(env, o.Output, inputs...)
	}
	if o.Repartition.Initial != "" {
		inputs = append(inputs, o.Repartition.Initial)
	}
	if err == nil && o.Frequencies != "" {
		err = checkOutput(env, o.Frequencies, inputs...)
	}
	return err
}
