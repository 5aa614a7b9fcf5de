package ingest

import (
	"cmp"
	"context"
	"errors"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// LoadList is Load for pairs of ids, and unless weights is nil, a weight for each. The name is for messages.
func LoadList(ctx context.Context, env *jobs.Env, name string, ends [][2]string, weights []float64, options Options) (*Graph, error) {
	env.Stage("reading the graph")
	layout := &format.Layout{Format: format.EdgeList, Decimal: '.', MaxWeight: options.MaxWeight}
	l := &loader{env: env, name: cmp.Or(name, "the graph in memory"), options: options, files: []textFile{{Layout: layout}}}
	if weights != nil && len(weights) != len(ends) {
		return nil, fault.Inputf("%s has %d edges and %d weights: give one for each, or none", l.name, len(ends), len(weights))
	}
	if options.Unweighted {
		weights = nil
	}
	var records []parsed
	totals := new(edgeTotals)
	counts, err := format.ListEdges(ends, weights, layout, cmp.Or(options.batchSize, 1<<16), func(edges *format.Edges) {
		totals.numbers.addSmall(edges.From)
		totals.numbers.addSmall(edges.To)
		totals.listed += int64(edges.Listed())
		records = append(records, parsed{Edges: edges})
	})
	if inRows := new(format.LineError); errors.As(err, &inRows) {
		return nil, fault.Inputf("%s: the edge at index %d: %s", l.name, inRows.Line-1, inRows.Message)
	}
	totals.rows, totals.weighed, totals.weightSum = counts.Rows, counts.Weighed, counts.WeightSum
	g, err := l.gatherEdges(ctx, mr.FromValues(records...), totals)
	if err == nil {
		g.ReadAs = l.withDirection("edges in memory")
	}
	return g, err
}
