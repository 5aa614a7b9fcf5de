package hadoop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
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
	size           containers
	bundles        []bundle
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
	if err := e.prepareFolder(ctx); err != nil {
		return nil, nil, err
	}
	j.spec = jobSpec{Job: j.plan.Job.Name, OutputDir: j.plan.OutputDir}
	if !hdfsio.IsHDFS(j.spec.OutputDir) {
		j.spec.OutputDir = e.newPath("output")
	}
	output, err := j.runOnce(ctx, counters)
	for errors.Is(err, errOutgrown) {
		e.leastTaskBytes[j.spec.Job] = 2*int64(j.size.mebibytes)<<20 - JavaMemory
		e.options.Warn(fmt.Sprintf("job %s needs more than containers of %d MiB, so it starts again in larger ones", j.spec.Job, j.size.mebibytes))
		output, err = j.runOnce(ctx, counters)
	}
	if err != nil {
		e.discard(j.spec.OutputDir)
		return nil, nil, err
	}
	j.discardLosers(output)
	j.progress(1)
	data := engine.StoredData(j.plan.Job.Out, e.fs, output)
	if dir := j.spec.OutputDir; dir != j.plan.OutputDir {
		data.OnRelease = func() { e.discard(dir) }
	}
	return data, counters, nil
}

// runOnce runs the job as one application, and returns where its records are.
func (j *job) runOnce(ctx context.Context, counters engine.Counters) ([]hdfsio.Extent, error) {
	e := j.engine
	j.spec.Dir = e.newPath("job")
	defer e.discard(j.spec.Dir)
	if err := j.layOut(ctx); err != nil {
		return nil, err
	}
	if err := cmp.Or(writeValue(e.fs, hdfsio.Join(j.spec.Dir, specFile), j.spec), writeValue(e.fs, hdfsio.Join(j.spec.Dir, paramsFile), j.plan.Params)); err != nil {
		return nil, err
	}
	if err := j.submit(ctx); err != nil {
		return nil, err
	}
	output, err := j.readManifests(mapPhase, len(j.bundles), counters)
	if err == nil && j.reducers > 0 {
		return j.readManifests(reducePhase, j.spec.ReduceBundles, counters)
	}
	return output, err
}

// layOut chooses the containers, and the tasks of each.
func (j *job) layOut(ctx context.Context) error {
	e := j.engine
	capacity, err := e.survey(ctx)
	if err != nil {
		return err
	}
	if j.size, err = e.options.sizeContainers(capacity, j.taskBytes()); err != nil {
		return err
	}
	if e.options.Containers == 0 && j.plan.MostContainers > 0 {
		j.size.count = int(min(int64(j.size.count), j.plan.MostContainers))
	}
	if j.spec.Input, err = e.onCluster(ctx, j.plan.Input); err != nil {
		return err
	}
	tasks, err := j.footprints(ctx)
	if err != nil {
		return err
	}
	j.bundles, j.spec.MapBundles = bundleTasks(tasks, j.size.count), nil
	for _, b := range j.bundles {
		j.spec.MapBundles = append(j.spec.MapBundles, b.tasks)
	}
	j.spec.ReduceBundles = min(j.reducers, j.size.count)
	j.spec.Cores, j.spec.Memory = j.size.cores, int64(j.size.mebibytes)<<20-JavaMemory
	return nil
}

// taskBytes estimates what a container's tasks hold, with a quarter more for the
// collector. The parameters are there twice while they are decoded.
func (j *job) taskBytes() int64 {
	params := codec.Size(j.plan.Params)
	tasks := int64(min(j.maps, j.engine.options.ContainerCores)) * (j.plan.MapBytes() + combineBytes)
	if reduceMemory := j.plan.Job.ReduceMemory; reduceMemory != nil {
		tasks = max(tasks, reduceMemory(j.plan.Params))
	}
	held := params + max(params, tasks)
	return max(held+held/4, j.engine.leastTaskBytes[j.spec.Job])
}

// discardLosers removes the files of attempts that failed, or that another overtook.
func (j *job) discardLosers(output []hdfsio.Extent) {
	used := map[string]bool{}
	for _, extent := range output {
		used[extent.Path] = true
	}
	files, _ := j.engine.fs.List(j.spec.OutputDir) // one that stays only wastes space
	for _, file := range files {
		if name := hdfsio.Join(j.spec.OutputDir, file.Name()); strings.HasPrefix(file.Name(), "attempt_") && !used[name] {
			j.engine.discard(name)
		}
	}
}

func (j *job) progress(share float64) {
	if total := j.maps + j.reducers; j.plan.Progress != nil {
		j.plan.Progress(int(share*float64(total)), total)
	}
}

// readManifests adds up a phase's counters, and returns its tasks' records in order.
func (j *job) readManifests(phase string, bundles int, counters engine.Counters) (output []hdfsio.Extent, err error) {
	var results []taskResult
	for bundle := range bundles {
		r, err := readValue[manifest](j.engine.fs, manifestPath(j.spec.Dir, phase, bundle))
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
			counters.Add(engine.Counters{c.Name: c.Count})
		}
		output = append(output, result.Output...)
	}
	return output, nil
}
