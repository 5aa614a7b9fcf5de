package mr

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"math"
	"reflect"
	"unsafe"

	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// Engine runs jobs. Get one from NewLocal or from package mr/hadoop.
type Engine = engine.Engine

// Counters holds what a job's tasks counted, by name. Engines add "map tasks",
// "reduce tasks", "shuffle bytes", "spilled bytes" and "retried tasks".
type Counters = engine.Counters

// ErrBadInput marks, when wrapped, an error that another attempt would only repeat.
var ErrBadInput = fault.ErrInput

// AllRecords is the RecordsPerTask that gives the whole input to one map task.
const AllRecords = math.MaxInt32

// Param tells kerf job and chain files about one of a job's parameters. Job.Run
// does not use it, and takes the parameters as they are.
type Param struct {
	// Name is the field's path, as in a chain file: "rules.max_size".
	Name string
	// Usage says what it is, in a few words.
	Usage string
	// Default is its value, in YAML, where a step gives none: "3", or "!graph shape".
	Default string
	// Required refuses a step in which it gets no value.
	Required bool
	// Unless names another parameter. If a step sets that one, Default and Required do not apply.
	Unless string
}

// MapReduce describes a job with parameters P that maps In records to keyed Mid
// values, and reduces each key's values to Out records. An emit function may be
// called by one goroutine at a time.
type MapReduce[P, In, Mid, Out any] struct {
	Name string
	// Description is the line that kerf job shows.
	Description string
	// Params lists the parameters that need a word, or for which zero will not do.
	Params []Param
	// RecordsPerTask gives the size of a split. Without it, that is one record.
	RecordsPerTask func(p *P) int
	// Splits, unless it returns nil, gives the first record of each split, in place of RecordsPerTask.
	Splits func(p *P) []int
	Map    func(t *Task, p *P, in Split[In], emit func(key string, value Mid)) error
	// MapMemory gives the most bytes that a map task holds, beside the parameters.
	// Without it, that is taken to be a few times the task's largest record.
	MapMemory func(p *P) int64
	// Combine, if set, folds two values of a key before the shuffle. It is
	// called any number of times, so it must be associative. It may reuse a.
	Combine func(p *P, key string, a, b Mid) Mid
	// Reducers gives the number of reduce tasks. Without it there is one.
	Reducers func(p *P) int
	// Partition chooses a key's reducer. Without it, a hash of the key does.
	Partition func(p *P, key string, reducers int) int
	// Reduce is called once for each key. It can range over values only once.
	Reduce func(t *Task, p *P, key string, values iter.Seq[Mid], emit func(Out)) error
	// ReduceMemory is as MapMemory. Without it, that is a few times the values of the largest key.
	ReduceMemory func(p *P) int64
}

// MapOnly describes a job without a shuffle: its output is that of its map tasks in turn.
type MapOnly[P, In, Out any] struct {
	Name string
	// Description and Params are as in MapReduce.
	Description string
	Params      []Param
	// RecordsPerTask gives the size of a split. Without it, that is one record.
	RecordsPerTask func(p *P) int
	// Splits is as in MapReduce.
	Splits func(p *P) []int
	Map    func(t *Task, p *P, in Split[In], emit func(Out)) error
	// MapMemory is as in MapReduce.
	MapMemory func(p *P) int64
}

// Job is a registered job.
type Job[P, In, Out any] struct{ definition *engine.Definition }

// Register makes a job known by its name. Call it when a package is
// initialised, so that a task in another process finds the job too. It panics
// if the name is taken or one of the types cannot be stored.
func Register[P, In, Mid, Out any](job MapReduce[P, In, Mid, Out]) *Job[P, In, Out] {
	d := define[P, In, Mid, Out](job.Name, job.RecordsPerTask, job.Splits, job.MapMemory)
	describe(d, job.Description, job.Params)
	d.Combines = job.Combine != nil
	d.MapSorted = func(t *engine.Task, p any, input []engine.Record, shuffle engine.Shuffle) error {
		params := p.(*P)
		var combine func(string, Mid, Mid) Mid
		if d.Combines {
			combine = func(key string, a, b Mid) Mid { return job.Combine(params, key, a, b) }
		}
		sorter := engine.NewSorter(shuffle, combine)
		if err := job.Map(&Task{t}, params, newSplit[In](t, input), sorter.Add); err != nil {
			return err
		}
		sorter.Flush()
		return nil
	}
	if job.ReduceMemory != nil {
		d.ReduceMemory = func(p any) int64 { return job.ReduceMemory(p.(*P)) }
	}
	d.Reducers = atLeastOne(job.Reducers)
	d.Partition = func(p any, key string, reducers int) int {
		if job.Partition != nil {
			return job.Partition(p.(*P), key, reducers)
		}
		return int(crc32.ChecksumIEEE(unsafe.Slice(unsafe.StringData(key), len(key)))) % reducers
	}
	d.Reduce = func(t *engine.Task, p any, key string, next func() (any, bool), emit func(any)) error {
		values := func(yield func(Mid) bool) {
			for value, ok := next(); ok; value, ok = next() {
				if counted, ok := value.(withEntries); ok {
					t.Count(MostEntries, int64(counted.Entries()))
				}
				if !yield(value.(Mid)) {
					return
				}
			}
		}
		return job.Reduce(&Task{t}, p.(*P), key, values, func(out Out) { emit(out) })
	}
	register[P](d)
	return &Job[P, In, Out]{d}
}

// RegisterMap is Register for a job without a shuffle.
func RegisterMap[P, In, Out any](job MapOnly[P, In, Out]) *Job[P, In, Out] {
	d := define[P, In, Out, Out](job.Name, job.RecordsPerTask, job.Splits, job.MapMemory)
	describe(d, job.Description, job.Params)
	d.Map = func(t *engine.Task, p any, input []engine.Record, emit func(string, any)) error {
		return job.Map(&Task{t}, p.(*P), newSplit[In](t, input), func(out Out) { emit("", out) })
	}
	register[P](d)
	return &Job[P, In, Out]{d}
}

func define[P, In, Mid, Out any](name string, recordsPerTask func(*P) int, splits func(*P) []int, mapMemory func(*P) int64) *engine.Definition {
	d := &engine.Definition{
		Name:           name,
		Params:         reflect.TypeFor[P](),
		In:             reflect.TypeFor[In](),
		Mid:            reflect.TypeFor[Mid](),
		Out:            reflect.TypeFor[Out](),
		RecordsPerTask: atLeastOne(recordsPerTask),
	}
	if splits != nil {
		d.SplitStarts = func(p any) []int { return splits(p.(*P)) }
	}
	if mapMemory != nil {
		d.MapMemory = func(p any) int64 { return mapMemory(p.(*P)) }
	}
	if err := errors.Join(codec.Check(d.Params), codec.Check(d.In), codec.Check(d.Mid), codec.Check(d.Out)); err != nil {
		panic(fmt.Sprintf("mr: job %q: %v", name, err))
	}
	return d
}

func describe(d *engine.Definition, description string, params []Param) {
	d.Description = description
	for _, param := range params {
		d.ParamRules = append(d.ParamRules, engine.ParamRule(param))
	}
}

func atLeastOne[P any](count func(*P) int) func(any) int {
	return func(p any) int {
		if count == nil {
			return 1
		}
		return max(1, count(p.(*P)))
	}
}

// Run runs the job and waits for it. The output is in order of reducer and
// then of key. Neither params nor input may change until it returns.
func (j *Job[P, In, Out]) Run(ctx context.Context, e Engine, params *P, input Dataset[In]) (Dataset[Out], Counters, error) {
	if params == nil {
		params = new(P)
	}
	if input.data == nil {
		input = FromValues[In]()
	}
	output, counters, err := e.Run(ctx, &engine.Plan{Job: j.definition, Params: params, Input: input.data})
	return Dataset[Out]{output}, counters, err
}

// Collect is Run for a job whose output is small. It returns the records themselves.
func (j *Job[P, In, Out]) Collect(ctx context.Context, e Engine, params *P, input Dataset[In]) ([]Out, error) {
	output, _, err := j.Run(ctx, e, params, input)
	if err != nil {
		return nil, err
	}
	defer output.Release()
	return output.Collect()
}

// IndexKey returns a key that sorts in the order of i, which is below 2^32.
func IndexKey(i int) string { return string(binary.BigEndian.AppendUint32(nil, uint32(i))) }

// KeyIndex returns the i of a key that starts with IndexKey(i).
func KeyIndex(key string) int { return int(binary.BigEndian.Uint32([]byte(key[:4]))) }

// ByIndex is a Partition function that sends IndexKey(i) to reducer i.
func ByIndex[P any](_ *P, key string, _ int) int { return KeyIndex(key) }
