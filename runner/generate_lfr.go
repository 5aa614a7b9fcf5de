package runner

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// LFROptions describes the planted communities of the model "lfr".
type LFROptions struct {
	// Overlap is the share of the vertices that are in several communities.
	Overlap float64
	// Memberships is how many each of those is in. Zero means 2.
	Memberships int
	// MaxDegree bounds the degrees. Zero means two and a half times their mean.
	MaxDegree int
	// MinSize and MaxSize bound a community. Zero means the mean degree, and five times MinSize.
	MinSize, MaxSize int
	// Truth, if set, is the file that gets one community a line.
	Truth string
}

// lfr fills in the options of an LFR graph, whose Vertices and Edges are valid.
func (o *GenerateOptions) lfr() (model synthetic.LFR, err error) {
	n, mean := o.Vertices, 2*float64(o.Edges)/float64(o.Vertices)
	model = synthetic.LFR{
		Vertices: n, MeanDegree: mean, Mixing: o.Mixing, Overlap: o.LFR.Overlap, Seed: o.Seed,
		Memberships: cmp.Or(o.LFR.Memberships, 2),
		MaxDegree:   cmp.Or(o.LFR.MaxDegree, min(n-1, int(math.Ceil(2.5*mean)))),
		MinSize:     cmp.Or(o.LFR.MinSize, min(cmp.Or(o.LFR.MaxSize, n), max(3, int(mean)))),
	}
	model.MaxSize = cmp.Or(o.LFR.MaxSize, min(n, 5*model.MinSize))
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

const mostMemberships = 64

func generateLFR(ctx context.Context, options GenerateOptions) (*GenerateResult, error) {
	model, err := options.lfr()
	if err != nil {
		return nil, err
	}
	truthPath := options.LFR.Truth
	if hdfsio.Join(truthPath) == hdfsio.Join(options.Output) || samePlace(truthPath, options.Output) {
		return nil, fault.Inputf("--truth and -o both name %s: give each a file of its own", options.Output)
	}
	command := fmt.Sprintf("lfr --vertices %d --edges %d --seed %d --mixing %v --overlap %v --memberships %d --max-degree %d --min-size %d --max-size %d",
		model.Vertices, options.Edges, model.Seed, model.Mixing, model.Overlap, model.Memberships, model.MaxDegree, model.MinSize, model.MaxSize)
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*GenerateResult, error) {
		err := cmp.Or(env.Memory.Require(model.Bytes(), "the edges of an LFR graph, which is made in memory,"), checkOutput(env, options.Output))
		if err == nil && truthPath != "" {
			err = checkOutput(env, truthPath)
		}
		if err != nil {
			return nil, err
		}
		env.Stage("generating the graph")
		edges, truth := model.Plant()
		result := &GenerateResult{Vertices: model.Vertices}
		err = writeOutput(ctx, env, options.Output, func(w *bufio.Writer) (err error) {
			result.Edges, err = writeGenerated(w, edges, command, format.SeparatorFor(options.Output))
			return err
		})
		if ids := ingest.Consecutive(0, model.Vertices); err == nil && truthPath != "" {
			err = writeCover(ctx, env, truthPath, &ids, truth)
		}
		if err != nil {
			return nil, err
		}
		return result, nil
	})
}
