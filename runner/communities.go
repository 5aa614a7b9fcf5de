package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/community"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
)

// CommunitiesOptions are the options of Communities. None is needed.
type CommunitiesOptions struct {
	// Preset is "fast", "default", "strong" or "paper". Empty means "default".
	Preset string
	// Loss, if set, is what each of a vertex's communities beyond the first costs
	// it, in edges of the mean weight. The paper's 1/m is 2.
	Loss *float64
	// Density, if set, is the share of a community that a member is expected to
	// have edges to. At 0 it is expected to have what chance would give.
	Density *float64
	// Directed reads each edge as an arc from its first vertex to its second. What
	// chance would give then depends on the arcs that leave and enter each vertex.
	Directed bool
	// Known, if set, is a file of memberships that the game starts from and keeps.
	Known string
	// Explain names vertices whose neighbours the result groups by community.
	Explain []string
	// Seed fixes the result. The command's default is 1.
	Seed uint64
	// LaneEdges is how many edges one task plays. Zero means 2^27.
	LaneEdges int64
	// Output, if set, is the file that gets one community a line.
	Output string
	// To is the format of Output: "tsv", "csv", "parquet" or "arrow". By default its name tells.
	To string
	// ByVertex makes Output a table with an id and a community in each row.
	ByVertex bool
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// CommunitiesResult is a local equilibrium and its summary, which is its JSON form.
type CommunitiesResult struct {
	Graph GraphSummary `json:"graph"`
	CoverSummary
	// Coverage is the share of the edges' weight that is within communities.
	Coverage float64 `json:"coverage"`
	// Modularity is the sum of the vertices' personalised modularities.
	Modularity float64 `json:"modularity"`
	// SavedBits is how much shorter the communities make a description of the graph.
	// The preset "strong" never saves less than "default".
	SavedBits float64 `json:"saved_bits"`
	// Rules are those under which no vertex can gain by one move.
	Rules GameRules `json:"rules"`
	// Moves counts joins, leaves and switches, and Mergers the joint moves.
	Moves     int64             `json:"moves"`
	Mergers   int               `json:"mergers"`
	Explained []ExplainedVertex `json:"explained,omitempty"`
	Seconds   float64           `json:"seconds"`

	// Cover has the vertices of each community, rising, and the largest community first.
	Cover [][]uint32 `json:"-"`
	ids   ingest.IDs
}

// GameRules are the terms of a vertex's utility, in edges of the mean weight.
type GameRules struct {
	// Density is as in CommunitiesOptions.
	Density float64 `json:"density"`
	// A vertex's k-th community, from the second on, costs it Loss plus
	// Spread * degree / (k - 1/2).
	Loss   float64 `json:"loss"`
	Spread float64 `json:"spread"`
}

// ID returns the id that the input gave to a vertex of Cover.
func (r *CommunitiesResult) ID(v uint32) string { return r.ids.Name(v) }

// Communities finds overlapping communities, as a local equilibrium of a game in
// which vertices join, leave and switch them. Every vertex is in at least one,
// and no two are the same.
func Communities(ctx context.Context, in Input, options CommunitiesOptions) (*CommunitiesResult, error) {
	began, o := time.Now(), &options
	found, err := drive(ctx, o.Runtime, &community.Command{
		Graph: ingest.Input(in), Preset: o.Preset, Loss: o.Loss, Density: o.Density, Known: o.Known, Explain: o.Explain,
		Directed: o.Directed, Seed: o.Seed, LaneEdges: o.LaneEdges, Output: o.Output, To: o.To, ByVertex: o.ByVertex, Report: o.Report,
	})
	if err != nil {
		return nil, err
	}
	result := &CommunitiesResult{
		Graph: GraphSummary(found.Graph), CoverSummary: CoverSummary(found.CoverSummary),
		Coverage: found.Coverage, Modularity: found.Modularity, SavedBits: found.SavedBits, Rules: GameRules(found.Rules),
		Moves: found.Moves, Mergers: found.Mergers, Seconds: time.Since(began).Seconds(), Cover: found.Lists, ids: found.IDs,
	}
	for _, v := range found.Explained {
		groups := lists.Map(v.Groups, func(group community.NeighborGroup) NeighborGroup { return NeighborGroup(group) })
		result.Explained = append(result.Explained, ExplainedVertex{v.ID, groups, v.Others})
	}
	return result, nil
}

// CoverSummary describes a set of communities that may overlap.
type CoverSummary struct {
	Communities  int `json:"communities"`
	SmallestSize int `json:"smallest_size"`
	MedianSize   int `json:"median_size"`
	LargestSize  int `json:"largest_size"`
	// Members counts the vertices that are in any community, and Overlapping those in several.
	Members     int `json:"members"`
	Overlapping int `json:"overlapping"`
	// MostMemberships is the most communities that one vertex is in.
	MostMemberships int `json:"most_memberships"`
}

// ExplainedVertex groups a vertex's neighbours by its communities. If several
// people share the vertex's name, each group tends to belong to one of them.
type ExplainedVertex struct {
	ID string `json:"id"`
	// Groups has one entry for each of its communities, most neighbours first.
	Groups []NeighborGroup `json:"groups"`
	// Others are the neighbours with which it shares no community.
	Others []string `json:"others"`
}

// NeighborGroup is the neighbours that a vertex has in one community.
type NeighborGroup struct {
	// Community is an index of the cover, which is a line of the output, from 0.
	Community int      `json:"community"`
	Size      int      `json:"size"`
	Neighbors []string `json:"neighbors"`
}
