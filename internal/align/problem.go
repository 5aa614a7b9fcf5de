package align

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// Network is one of the graphs, with the limits of its own parts.
type Network struct {
	Level    *jobs.Level
	EdgeUnit float64 // what a weight of 1 is in the user's units
	Limits   graph.Limits
}

// Problem is a set of networks to partition.
type Problem struct {
	Env      *jobs.Env
	Networks []Network
	Anchors  Anchors
	// AnchorWeight is what splitting an anchor costs, in edges of mean weight.
	// At infinity an anchor is split only for the sake of balance.
	AnchorWeight float64
	Options      multilevel.Options // but for the limits
	// Runs gets a record of each use of the multilevel chain.
	Runs []Run
}

// Run is the levels on which one network was partitioned, or all of them Joined.
type Run struct {
	Network int
	Levels  []multilevel.LevelRecord
}

// Joined stands for all the networks as one graph.
const Joined = -1

// Unbreakable is the AnchorWeight that keeps anchors together.
var Unbreakable = math.Inf(1)
