package align

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// member is one of the networks, with the limits of its own parts.
type member struct {
	Level     *jobs.Level
	EdgeUnit  float64 // what a weight of 1 is in the user's units
	Limits    graph.Limits
	Preferred []int32 // where each vertex is deployed, or -1; nil if the network is not
}

// problem is a set of networks to partition.
type problem struct {
	Env      *jobs.Env
	Networks []member
	Anchors  anchorList
	// AnchorWeight is what splitting an anchor costs, in edges of mean weight.
	// At infinity an anchor is split only for the sake of balance.
	AnchorWeight float64
	MoveCost     float64            // of moving a deployed account, in edges of mean weight
	Options      multilevel.Options // its Limits are set for each run
	// Runs gets a record of each call of multilevel.Partition.
	Runs []runRecord
}

// runRecord has the levels on which one network, or allNetworks, was partitioned.
type runRecord struct {
	Network int
	Levels  []multilevel.LevelRecord
}

// allNetworks stands for all the networks as one graph.
const allNetworks = -1

// unbreakable is the AnchorWeight that keeps anchors together.
var unbreakable = math.Inf(1)
