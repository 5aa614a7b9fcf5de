package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// phase is a part of a command's chain, as --dry-run prints it. How many levels
// a graph has is known only at run time, so a phase says how often it comes.
type phase struct {
	Name string   `json:"name"`
	Jobs []string `json:"jobs"` // none for a step of the driver
	When string   `json:"when,omitempty"`
}

// outlines has each command's chain. A new command adds one line, here or in
// its own init, from the phases below and its own:
//
//	outlines["rank"] = slices.Concat(reading, []phase{{"ranking", []string{"rank"}, "until it settles"}}, writing)
//
// A test holds each against the jobs of real runs, which outlinedRuns lists.
var outlines = map[string][]phase{
	"partition": slices.Concat(reading, weighing, multilevelPhases, []phase{
		{"connecting", []string{"survey-pieces"}, "with --connected, for each round of moves; refining repeats if those miss the limits"},
		{"lowering the volume", []string{"measure", "refine-volume"}, "with --objective volume, after a second partitioning; with --initial also from the deployed partition"},
		{"lowering the volume", []string{"measure", "sample-borders", "refine-volume-lanes"}, "instead, in several lanes; the last for each round, with measure if groups of parts are sliced"},
	}, measuring, writing, reporting),
	"align": slices.Concat(reading, weighing, []phase{
		{"joining", []string{"contract"}, "once, of all the graphs; with --datum-parts or --preset paper, what follows runs for each in turn instead"},
	}, multilevelPhases, measuring, writing, reporting),
	"evaluate": evaluating,
	"report": slices.Concat(evaluating, []phase{
		{"reporting", []string{"part-loads", "cut-matrix"}, "for each partition"},
		{"reporting", []string{"score-arcs", "edge-costs"}, "before those, with --messages"},
	}),
	"convert": slices.Concat(reading, []phase{
		{"writing", []string{"write-store"}, "a store"},
		{"writing", []string{"write-metis"}, "a METIS file"},
		{"writing", []string{"write-edges"}, "an edge list"},
	}),
	"generate": writing,
	"split":    slices.Concat(reading, []phase{{"splitting", []string{"write-split"}, "once"}}),
	"assign": slices.Concat(reading, []phase{
		{"assigning", nil, "once"},
		{"assigning", []string{"assign-deal", "assign-round"}, "instead, with --decentralized or if the edges do not fit: one job that distributes the users, then rounds until nobody moves"},
		{"assigning", []string{"assign-ties"}, "instead of those, with capacities: for each batch of users that is seated, and each round of moves and swaps"},
		{"assigning", []string{"assign-offers", "assign-candidates"}, "then up to 20 times, until no move or swap is left"},
		{"measuring", []string{"assign-ties", "assign-offers", "assign-candidates"}, "after jobs; the game needs at most the first"},
	}, writing),
	"cascade": slices.Concat(reading, []phase{
		{"preparing", []string{"block-sizes", "chances", "reverse-arcs", "inflow"}, "the last two only if the options need them"},
		{"sampling", []string{"count-cascades"}, "for each round of samples"},
		{"sampling", []string{"cascade-waves"}, "for the first steps of broad cascades, if no task can hold the graph"},
		{"sampling", []string{"search-live-arcs", "group-cascades", "cascade-hits"}, "for each round of samples, if no task can hold the graph"},
		{"replaying", []string{"parse-log", "group-log", "count-shares", "logged-forests", "add-hits", "held-out-likelihood"}, "instead of sampling, with --log"},
		{"updating", []string{"earlier-frequencies", "join-frequencies", "update-frequencies", "add-hits"}, "if earlier frequencies are given"},
		{"weighing", []string{"score-arcs", "edge-costs"}, "for each weighing that is tried"},
	}, multilevelPhases, []phase{
		{"comparing", []string{"refine", "measure"}, "for up to two baselines, each weighed and partitioned as above; one more cycle recombines them"},
		{"measuring", []string{"part-loads", "score-arcs"}, "once"},
		{"writing", []string{"write-frequencies"}, "with --frequencies"},
	}, writing, []phase{
		{"reporting", []string{"score-arcs", "edge-costs", "cut-matrix"}, "with --report, which also measures each level"},
	}),
	"communities": slices.Concat(reading, []phase{
		{"summing the arcs", []string{"strengths", "symmetrise"}, "with --directed"},
		{"weighing", []string{"strengths"}, "once"},
		{"dividing", []string{"vertex-degrees"}, "for each level of several lanes"},
		{"finding tight groups", []string{"play", "census"}, "for each start, unless the preset is paper"},
		{"playing and merging", []string{"play", "census"}, "for each round, unless the preset is paper or the rules stay tight"},
		{"uniting fragments", []string{"contract", "strengths", "play", "census"}, "for each level, after those rounds, which repeat if any unite"},
		{"settling", []string{"play", "census"}, "for each start; with several lanes, every play is a few jobs"},
		{"settling", []string{"settle"}, "with several lanes, before that census, until nobody moves"},
	}, writing),
}

var (
	reading = []phase{
		{"reading", []string{"parse-edges", "distinct-ids", "sort-ids", "gather-edges"}, "an edge list or Matrix Market; the middle two only for ids that are not small numbers"},
		{"reading", []string{"parse-metis", "place-lists"}, "a METIS file"},
		{"reading", []string{"parse-sparse", "place-lists"}, "a SciPy matrix"},
		{"reading", []string{"read-store"}, "a store"},
		{"reading", []string{"symmetrise", "reblock"}, "each only if the graph needs it"},
	}
	weighing         = []phase{{"weighing", []string{"count-neighbors"}, "if degrees are to be balanced"}}
	multilevelPhases = []phase{
		{"pricing", []string{"measure", "scale-weights"}, "with --initial or preferred parts, if their cost is no whole number of edges"},
		{"choosing", []string{"degrees"}, "once, to tell a mesh from a social graph, unless it has several lanes"},
		{"dividing", []string{"vertex-degrees"}, "for each level of several lanes"},
		{"coarsening", []string{"cluster", "contract"}, "for each level, until the graph is small; cluster up to 5 times if it has several lanes"},
		{"coarsening", []string{"match", "contract"}, "instead, if levels are coarsened by matching"},
		{"sampling", []string{"rate-edges", "sample-edges"}, "if the coarsest level is dense, or the driver cannot hold it"},
		{"initial partitioning", nil, "of the coarsest level"},
		{"refining", []string{"refine"}, "for each level, back to the input; a preset may repeat the cycle"},
		{"refining", []string{"refine-subgraphs"}, "instead, up to 13 times, on a level of several lanes"},
		{"comparing", []string{"measure"}, "if the preset or the options give several partitions"},
	}
	measuring  = []phase{{"measuring", []string{"part-loads"}, "once"}}
	evaluating = slices.Concat(reading, weighing, measuring, []phase{
		{"measuring", []string{"strengths", "census"}, "instead, for communities"},
		{"measuring", []string{"assign-ties", "assign-offers", "assign-candidates"}, "instead, for an assignment, with --decentralized or if the edges do not fit"},
		{"preparing", []string{"block-sizes", "chances", "inflow"}, "instead, with --messages; the last only if the options need it"},
		{"sampling", []string{"count-cascades", "score-arcs"}, "with --messages; the cascades are found as in kerf cascade"},
		{"replaying", []string{"parse-log", "group-log", "count-shares", "logged-forests", "add-hits", "score-arcs"}, "instead of sampling, with --log"},
	})
	reporting = []phase{{"reporting", []string{"measure", "part-loads", "cut-matrix"}, "with --report, which also measures each level"}}
	writing   = []phase{{"writing", nil, "once"}}
)

func printOutline(c *cli.Context) error {
	phases := outlines[c.Command.Name]
	if phases == nil { // job and run print their own steps
		return nil
	}
	texts, width := make([]string, len(phases)), 0
	for i, p := range phases {
		if texts[i] = strings.Join(p.Jobs, " > "); p.Jobs == nil {
			texts[i] = "(in the driver)"
		}
		width = max(width, len(texts[i]))
	}
	lines := make([]summaryLine, len(phases))
	for i, p := range phases {
		lines[i] = linef(p.Name, "%-*s  %s", width, texts[i], p.When)
	}
	return printSummary(c, map[string]any{"chain": phases}, lines)
}
