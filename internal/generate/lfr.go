package generate

import (
	"cmp"
	"math"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/jobs"
)

// LFROptions shape the planted communities. runner.LFROptions describes the fields.
type LFROptions struct {
	Overlap          float64
	Memberships      int
	MaxDegree        int
	MinSize, MaxSize int
	Truth            string
}

const mostMemberships = 64

// lfr fills in the options of an LFR graph, whose Vertices and Edges are valid.
func (c *Command) lfr() (model synthetic.LFR, err error) {
	n, mean := c.Vertices, 2*float64(c.Edges)/float64(c.Vertices)
	model = synthetic.LFR{
		Vertices: n, MeanDegree: mean, Mixing: c.Mixing, Overlap: c.LFR.Overlap, Seed: c.Seed,
		Memberships: cmp.Or(c.LFR.Memberships, 2),
		MaxDegree:   cmp.Or(c.LFR.MaxDegree, min(n-1, int(math.Ceil(2.5*mean)))),
		MinSize:     cmp.Or(c.LFR.MinSize, min(cmp.Or(c.LFR.MaxSize, n), max(3, int(mean)))),
	}
	model.MaxSize = cmp.Or(c.LFR.MaxSize, min(n, 5*model.MinSize))
	switch {
	case !(0 <= model.Overlap && model.Overlap <= 1):
		err = fault.Inputf("--overlap is %v: it must be from 0 to 1", model.Overlap)
	case model.MinSize < 2 || model.MinSize > model.MaxSize || model.MaxSize > n:
		err = fault.Inputf("--min-size is %d and --max-size %d: they must rise from 2 to at most the %d vertices", model.MinSize, model.MaxSize, n)
	case model.Memberships < 2 || model.Memberships > mostMemberships:
		err = fault.Inputf("--memberships is %d: it must be from 2 to %d", model.Memberships, mostMemberships)
	case float64(model.MaxDegree) < mean || model.MaxDegree >= n:
		err = fault.Inputf("--max-degree is %d: it must be from the mean degree, %.4g, to %d", model.MaxDegree, mean, n-1)
	case mean < synthetic.LeastMeanDegree(model.MaxDegree):
		err = fault.Inputf("degrees up to %d cannot have a mean as low as %.4g: lower --max-degree or raise --edges", model.MaxDegree, mean)
	case model.Mixing > 0 && n < 2*model.MaxSize:
		err = fault.Inputf("communities of up to %d leave too few of the %d vertices for edges between them: lower --max-size or --edges, or raise --vertices", model.MaxSize, n)
	}
	return model, err
}

// plant makes an LFR graph and its communities.
func (c *Command) plant(env *jobs.Env) (edges synthetic.Edges, truth [][]uint32, err error) {
	model, err := c.lfr()
	if err = cmp.Or(err, env.Memory.Require(model.Bytes(), "the edges of an LFR graph, which is made in memory,")); err == nil {
		edges, truth = model.Plant()
	}
	return edges, truth, err
}
