package runner

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
)

// findFrequencies fills the traffic with hits, and returns the weighing to partition by.
func (r *cascadeRun) findFrequencies(ctx context.Context) (frequency.Weighing, error) {
	r.result.Workload = r.g.summary(0)
	switch {
	case r.g.log != nil:
		return r.replay(ctx)
	case r.InitialFrequencies != "":
		return r.update(ctx)
	}
	return r.sample(ctx)
}

func (r *cascadeRun) sample(ctx context.Context) (w frequency.Weighing, err error) {
	sampling, count := frequency.Sampling{Model: r.g.model(), Seed: r.Seed}, r.Workload.Samples
	if theta, delta := r.bound(); theta > 0 {
		needed := spread.SamplesFor(theta, delta, r.g.Shape.Arcs)
		if needed > frequency.MaxSamples {
			return w, fault.Inputf("--theta %v needs %.3g samples, but the limit is %d: raise it", theta, needed, frequency.MaxSamples)
		}
		sampling.Bounded, count = true, int64(needed)
	}
	relativeError, err := r.traffic.Sample(ctx, r.env, sampling, count)
	if err != nil {
		return w, err
	}
	if r.result.Workload.Cascades = r.traffic.Count(); r.traffic.Count() > 1 {
		r.result.FrequencyError = &relativeError
	}
	if r.Preset == "paper" {
		return r.traffic.Pooled(), nil
	}
	return r.traffic.Smoothed(), nil
}

func (r *cascadeRun) replay(ctx context.Context) (w frequency.Weighing, err error) {
	log := r.g.log
	heldOut := 0
	if r.HoldOut > 0 {
		heldOut = min(log.Items-1, max(1, int(math.Round(r.HoldOut*float64(log.Items)))))
	}
	if heldOut == 0 && r.Compare {
		r.env.Warn("the log has only one item, so none is held out to compare on")
	}
	if err := r.traffic.Replay(ctx, r.env, log, r.g.workload.Window, heldOut); err != nil {
		return w, err
	}
	smoothing := frequency.DefaultSmoothing
	if r.Preset == "paper" {
		smoothing = frequency.Smoothing{}
	} else if heldOut > 0 {
		if smoothing, err = r.traffic.ChooseSmoothing(ctx, r.env, log); err != nil {
			return w, err
		}
	}
	r.result.Smoothing = smoothing.Share
	if heldOut > 0 {
		if err := r.tryOnHeldOut(ctx, smoothing, heldOut); err != nil {
			return w, err
		}
	}
	return r.traffic.SmoothLog(ctx, r.env, log, smoothing, true)
}

func (r *cascadeRun) tryOnHeldOut(ctx context.Context, smoothing frequency.Smoothing, heldOut int) error {
	smoothed, err := r.traffic.SmoothLog(ctx, r.env, r.g.log, smoothing, false)
	if err != nil {
		return err
	}
	parts, err := r.partitionBy(ctx, r.Baseline, smoothed, nil)
	if err != nil {
		return err
	}
	return r.trial(ctx, parts, smoothed, func(partitions [][]int32) ([]frequency.Estimate, int64, error) {
		estimates, err := r.traffic.Messages(ctx, r.env, frequency.HeldOut, partitions...)
		return estimates, int64(heldOut), err
	})
}

func (r *cascadeRun) update(ctx context.Context) (w frequency.Weighing, err error) {
	earlier, err := load(ctx, r.env, Input{Path: r.InitialFrequencies}, func(o *ingest.Options) {
		o.Directed, o.MaxWeight, o.Repeats = true, 1, ingest.LargestRepeat
	})
	if err != nil {
		return w, err
	}
	defer earlier.Blocks.Release()
	if !earlier.Shape.Weighted {
		return w, fault.Inputf("%s has no frequencies: give the file that --frequencies wrote", r.InitialFrequencies)
	}
	update := spread.Update{SourceRate: r.g.model().SourceRate(r.g.Shape.N), Literal: r.Preset == "paper"}
	newArcs, err := r.traffic.Update(ctx, r.env, &r.g.IDs, earlier, update)
	r.result.NewEdges = &newArcs
	w = r.traffic.Pooled()
	if !update.Literal { // an arc that was never seen is used at least when its tail is a source
		w.Chance = update.SourceRate / 2
	}
	return w, err
}

// writeFrequencies lists every arc, so that a later run can tell which are new.
func (r *cascadeRun) writeFrequencies(ctx context.Context) error {
	if format.IsColumnar(r.Frequencies) {
		return r.writeFrequencyColumns(ctx)
	}
	separator := format.SeparatorFor(r.Frequencies)
	return writeOutput(ctx, r.env, r.Frequencies, func(w *bufio.Writer) error {
		fmt.Fprintf(w, "source%ctarget%[1]cfrequency\n", separator)
		var row []byte
		return r.traffic.Each(r.traffic.Pooled(), func(tail, head uint32, frequency float64) error {
			row = append(r.g.AppendCell(row[:0], tail, separator), separator)
			row = append(r.g.AppendCell(row, head, separator), separator)
			row = append(strconv.AppendFloat(row, frequency, 'g', 6, 64), '\n')
			_, err := w.Write(row)
			return err
		})
	})
}

func (r *cascadeRun) writeFrequencyColumns(ctx context.Context) error {
	columns := []columnar.Field{textColumn("source"), textColumn("target"), weightColumn("frequency")}
	return writeTable(ctx, r.env, r.Frequencies, "", columns, func(table *format.TableWriter) error {
		var id []byte
		return r.traffic.Each(r.traffic.Pooled(), func(tail, head uint32, frequency float64) error {
			for _, end := range [2]uint32{tail, head} {
				id = r.g.IDs.Append(id[:0], end)
				table.Text(id)
			}
			table.Float(frequency)
			return table.EndRow()
		})
	})
}
