package chain

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// Host is what a chain needs of its driver.
type Host struct {
	Env       *jobs.Env
	Command   func(env *jobs.Env, words []string) error
	WriteText func(path string, write func(*bufio.Writer) error) error
	// JobDone is told of each job step's result.
	JobDone func(step *Checked, records int, counters engine.Counters)
}

// scope is what a running step can read.
type scope struct {
	ctx     context.Context
	env     *jobs.Env
	graph   *ingest.Graph // nil if the step has none
	outputs map[*Checked]*engine.Data
}

// Run runs the steps in turn, and stops at the first that fails.
func Run(ctx context.Context, host Host, steps []*Checked) (err error) {
	outputs := map[*Checked]*engine.Data{}
	for i, step := range steps {
		env := *host.Env
		if step.Place != "" {
			env.Stage = func(name string) { host.Env.Stage("step " + step.Name + ": " + name) }
		}
		if step.job == nil {
			err = host.Command(&env, step.Words)
		} else {
			err = step.runJob(&scope{ctx: ctx, env: &env, outputs: outputs}, host)
		}
		if err != nil {
			return step.explain(err) // the outputs end with their engines
		}
		for earlier, data := range outputs {
			if earlier.lastUse <= i {
				data.Release()
				delete(outputs, earlier)
			}
		}
	}
	return nil
}

func (step *Checked) runJob(s *scope, host Host) (err error) {
	if step.Graph != "" {
		if s.graph, err = ingest.Load(s.ctx, s.env, step.Graph, ingest.Options{}); err != nil {
			return err
		}
		defer s.graph.Blocks.Release()
	}
	s.env.Stage("job " + step.Job)
	params := reflect.New(step.job.Params)
	if err := step.params(s, params.Elem()); err != nil {
		return err
	}
	input, err := step.input.open(s)
	if err != nil {
		return err
	}
	output, counters, err := runPlan(s, &engine.Plan{Job: step.job, Params: params.Interface(), Input: input})
	if err != nil {
		return err
	}
	s.outputs[step] = output
	host.JobDone(step, len(output.Records), counters)
	if IsText(step.Output) {
		return host.WriteText(step.Output, func(w *bufio.Writer) error { return writeJSON(w, output) })
	} else if step.Output != "" {
		_, err = dataset.Begin(s.env.FS, step.Output).Commit(s.ctx, output, counters)
	}
	return err
}

// runPlan runs a job on the engine that the user chose: one job has no levels
// to hand off. Jobs trust their driver, so params that do not suit the input
// show as a panic.
func runPlan(s *scope, plan *engine.Plan) (output *engine.Data, counters engine.Counters, err error) {
	const anySize = 1<<63 - 1
	t := &engine.Task{Ctx: s.ctx}
	err = t.Run(func() (err error) {
		output, counters, err = s.env.Engine(anySize).Run(s.ctx, plan)
		return err
	})
	if err != nil && !errors.Is(err, fault.ErrInput) {
		err = fmt.Errorf("%w: check that the params suit the input (kerf job %s lists them)", err, plan.Job.Name)
	}
	return output, counters, err
}

// blocks returns the graph's blocks without their type.
func (s *scope) blocks() (*engine.Data, error) { return engine.DataOf(s.graph.Blocks), nil }

func (s *scope) openStored(dir string, t reflect.Type) (*engine.Data, error) {
	stored, err := dataset.Open(s.env.FS, dir)
	if err != nil {
		return nil, err
	}
	if err := stored.Verify(); err != nil {
		return nil, fault.Inputf("%w: make the data set again", err)
	}
	return stored.Data(t), nil
}
