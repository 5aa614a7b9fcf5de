package hadoop

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// job is the driver's side of one plan.
type job struct {
	engine         *Engine
	plan           *engine.Plan
	maps, reducers int
	dir            string
	spec           jobSpec
}

func (j *job) run(ctx context.Context) (*engine.Data, engine.Counters, error) {
	e := j.engine
	counters := engine.Counters{engine.MapTasks: int64(j.maps)}
	if j.reducers > 0 {
		counters[engine.ReduceTasks] = int64(j.reducers)
	}
	if j.maps == 0 {
		return &engine.Data{Type: j.plan.Job.Out}, counters, nil
	}
	if err := e.connect(ctx); err != nil {
		return nil, nil, err
	}
	j.dir = e.newPath("job")
	defer e.discard(j.dir)
	if err := j.writeSpec(ctx); err != nil {
		return nil, nil, err
	}
	err := j.submit(ctx)
	var output []hdfsio.Extent
	if err == nil {
		output, err = j.readManifests(mapPhase, j.spec.MapBundles, counters)
	}
	if err == nil && j.reducers > 0 {
		output, err = j.readManifests(reducePhase, j.spec.ReduceBundles, counters)
	}
	if err != nil {
		e.discard(j.spec.OutputDir)
		return nil, nil, err
	}
	j.progress(1)
	data := engine.StoredData(j.plan.Job.Out, e.fs, output)
	if dir := j.spec.OutputDir; dir != j.plan.OutputDir {
		data.OnRelease = func() { e.discard(dir) }
	}
	return data, counters, nil
}

func (j *job) writeSpec(ctx context.Context) (err error) {
	e := j.engine
	j.spec = jobSpec{
		Job:           j.plan.Job.Name,
		OutputDir:     j.plan.OutputDir,
		MapBundles:    min(j.maps, e.size.count),
		ReduceBundles: min(j.reducers, e.size.count),
		Cores:         e.size.cores,
		Memory:        int64(e.size.mebibytes)<<20 - JavaMemory,
	}
	if !hdfsio.IsHDFS(j.spec.OutputDir) {
		j.spec.OutputDir = e.newPath("output")
	}
	if j.spec.Input, err = e.onCluster(ctx, j.plan.Input); err != nil {
		return err
	}
	if j.spec.Params, err = codec.Append(nil, j.plan.Params); err != nil {
		return err
	}
	defer func() { j.spec.Params = nil }()
	return writeValue(e.fs, hdfsio.Join(j.dir, specFile), j.spec)
}

// submit runs the application to its end.
func (j *job) submit(ctx context.Context) error {
	e := j.engine
	e.submitter.send(j.settings())
	for {
		event, err := e.submitter.next(ctx)
		if err != nil {
			e.stopSubmitter()
			return err
		}
		application, state := event[1], strings.ToLower(event[2])
		e.options.Watch(application, state)
		switch {
		case event[0] == "progress":
			// Hadoop counts the first 5% for setting up and the last 5% for cleaning up.
			share, _ := strconv.ParseFloat(event[3], 64)
			j.progress(min(max(0, (share-0.05)/0.9), 1))
		case state == "succeeded":
			return nil
		case state == "failed":
			return fmt.Errorf("%s (%s failed)", cmp.Or(j.lastTaskError(), event[3]), application)
		default:
			return fmt.Errorf("%s was %s: %s", application, state, event[3])
		}
	}
}

func (j *job) progress(share float64) {
	if total := j.maps + j.reducers; j.plan.Progress != nil {
		j.plan.Progress(int(share*float64(total)), total)
	}
}

// lastTaskError returns why the last failed attempt failed, or "" if it left no report.
func (j *job) lastTaskError() string {
	dir := hdfsio.Join(j.dir, errorsDir)
	reports, _ := j.engine.fs.List(dir)
	reports = slices.DeleteFunc(reports, func(report fs.FileInfo) bool { return report.Size() == 0 })
	if len(reports) == 0 {
		return ""
	}
	last := slices.MaxFunc(reports, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	text, _ := hdfsio.ReadFile(j.engine.fs, hdfsio.Join(dir, last.Name()))
	return strings.TrimSpace(string(text))
}

// readManifests adds up a phase's counters, and returns its tasks' records in order.
func (j *job) readManifests(phase string, bundles int, counters engine.Counters) (output []hdfsio.Extent, err error) {
	var results []taskResult
	for bundle := range bundles {
		r, err := readValue[manifest](j.engine.fs, manifestPath(j.dir, phase, bundle))
		if err != nil {
			return nil, err
		}
		if r.Retried {
			counters[engine.Retries] += int64(len(r.Tasks))
		}
		results = append(results, r.Tasks...)
	}
	slices.SortFunc(results, func(a, b taskResult) int { return cmp.Compare(a.Index, b.Index) })
	for _, result := range results {
		if result.InputError != "" {
			return nil, fault.Inputf("%s", result.InputError)
		}
		for _, c := range result.Counters {
			counters[c.Name] += c.Count
		}
		output = append(output, result.Output...)
	}
	return output, nil
}
