// Package engine is the untyped layer under package mr: what an engine is given
// to run, and what it hands back. A Plan is a registered name, parameters and
// records, all of which can be stored, so any process with the same binary can
// run any of its tasks.
package engine

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Engine runs jobs. Every engine gives the same records in the same order for
// the same plan: those of the map tasks in turn, or with a reduce step, those
// of the reducers in turn.
type Engine interface {
	Run(ctx context.Context, plan *Plan) (*Data, Counters, error)
}

// Counters are named sums over the successful attempts of a job's tasks.
type Counters map[string]int64

// IsPeak reports whether a counter is the largest of the tasks' counts, and not their sum.
func IsPeak(name string) bool { return strings.HasPrefix(name, "most ") }

// Add adds other to c.
func (c Counters) Add(other Counters) {
	for name, count := range other {
		if IsPeak(name) {
			c[name] = max(c[name], count)
		} else {
			c[name] += count
		}
	}
}

// The counters that engines keep for every job.
const (
	MapTasks     = "map tasks"
	ReduceTasks  = "reduce tasks"
	ShuffleBytes = "shuffle bytes"
	SpilledBytes = "spilled bytes"
	Retries      = "retried tasks"
)

// Plan is one run of a job.
type Plan struct {
	Job    *Definition
	Params any // a pointer to a Job.Params
	Input  *Data
	// Held is the memory that the driver keeps meanwhile, beside the Params.
	Held int64
	// OutputDir, if not empty, is a folder of the caller's in which an engine may
	// write the output's files. They outlive Release, so the caller need not copy them.
	OutputDir string
	// Intact is for a job whose tasks write files. It reports whether those that an
	// earlier output lists are still in place, so that the job need not run again.
	Intact func(earlier *Data) bool
	// MostContainers, unless 0, is how many processes the job is worth starting, if the user leaves that open.
	MostContainers int64
	// Progress, if not nil, is told how many tasks are done, by one goroutine at a time.
	Progress func(done, total int)
}

// Splits returns the input of each map task. It does not depend on the engine,
// which may run several tasks in one process but never joins or cuts them.
func (p *Plan) Splits() [][]Record {
	records, starts := p.Input.Records, []int(nil)
	if p.Job.SplitStarts != nil {
		starts = p.Job.SplitStarts(p.Params)
	}
	if starts == nil {
		return slices.Collect(slices.Chunk(records, p.Job.RecordsPerTask(p.Params)))
	}
	splits := make([][]Record, len(starts))
	for i, start := range slices.Backward(starts) {
		start = min(max(0, start), len(records)) * min(i, 1)
		splits[i], records = records[start:], records[:start]
	}
	return splits
}

// Definition is a job with its types erased. Its functions take a pointer to a Params.
type Definition struct {
	Name                 string
	Params, In, Mid, Out reflect.Type
	Description          string
	ParamRules           []ParamRule
	Hidden               bool // from Names

	RecordsPerTask func(params any) int
	SplitStarts    func(params any) []int // may be nil, or return nil
	MapMemory      func(params any) int64 // may be nil
	// Map is that of a job without a reduce step. It emits Out values with empty keys.
	Map func(t *Task, params any, input []Record, emit func(key string, value any)) error

	// The rest are for a job with a reduce step. Call MapSorted through Plan.MapToShuffle.
	MapSorted    func(t *Task, params any, input []Record, shuffle Shuffle) error
	Combines     bool
	ReduceMemory func(params any) int64 // may be nil
	Reducers     func(params any) int
	Partition    func(params any, key string, reducers int) int
	// Reduce is called for a reducer's keys in bytewise order. It must be given
	// a key's values in order of map task, and within a task as they were emitted.
	Reduce func(t *Task, params any, key string, next func() (any, bool), emit func(value any)) error
	// AroundReducer, if not nil, stands between a whole reduce task and its output.
	AroundReducer func(t *Task, params any, emit func(any), reduce func(emit func(any)) error) error
}

// ParamRule is mr.Param.
type ParamRule struct {
	Name, Usage, Default string
	Required             bool
	Unless               string
}

var registry = struct {
	sync.Mutex
	jobs map[string]*Definition
}{jobs: map[string]*Definition{}}

// Register makes a job known by its name, which must be new.
func Register(job *Definition) {
	registry.Lock()
	defer registry.Unlock()
	if registry.jobs[job.Name] != nil {
		panic(fmt.Sprintf("mr: two jobs are named %q", job.Name))
	}
	registry.jobs[job.Name] = job
}

// Lookup returns the job of that name, or nil.
func Lookup(name string) *Definition {
	registry.Lock()
	defer registry.Unlock()
	return registry.jobs[name]
}

// Names lists the registered jobs in order.
func Names() []string {
	registry.Lock()
	defer registry.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(registry.jobs)), func(name string) bool { return registry.jobs[name].Hidden })
}
