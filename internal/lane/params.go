package lane

import "github.com/kerf/kerf/mr"

// ByHand is the parameter that shows a step to have its own plan. Released chain files
// all do, and rely on zeros, so a default that would change their results yields to it.
const ByHand = "lanes.shape.n"

// Params returns a job's own parameters, followed by those of its Plan, which is named Lanes.
func Params(own ...mr.Param) []mr.Param {
	return append(own,
		mr.Param{Name: "lanes", Usage: "how tasks share the graph", Default: "!graph lanes", Required: true, Unless: ByHand},
		mr.Param{Name: "lanes.blocks_per_lane", Usage: "the blocks that one task sweeps", Default: "!graph lanes.blocks_per_lane", Required: true})
}

// ShapeParam describes a parameter that is the graph.Shape of a job's blocks.
func ShapeParam(name string) mr.Param {
	return mr.Param{Name: name, Usage: "the graph's size and blocks", Default: "!graph shape", Required: true, Unless: name + ".n"}
}
