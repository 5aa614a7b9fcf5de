package chain

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partfile"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command runs checked steps, for runner.RunChain.
type Command struct {
	Steps []*Checked
	// RunCommand runs a step that is one of kerf's commands.
	RunCommand func(env *jobs.Env, words []string) error
	// JobDone is told of each job step's result.
	JobDone func(step *Checked, records int, counters engine.Counters)
}

// Validate has nothing to add to Check.
func (c *Command) Validate() error { return nil }

// Paths lists nothing, since each step is a run of its own: one may overwrite what another has read.
func (c *Command) Paths() []paths.Path { return nil }

// Run runs the steps in turn, and stops at the first that fails.
func (c *Command) Run(ctx context.Context, shared *jobs.Env) (none struct{}, err error) {
	for _, step := range c.Steps {
		if err := paths.Check(shared.FS, step.paths()); err != nil {
			return none, err
		}
	}
	outputs := map[*Checked]*engine.Data{}
	for i, step := range c.Steps {
		env := *shared
		if step.Place != "" {
			env.Stage = func(name string) { shared.Stage("step " + step.Name + ": " + name) }
		}
		if step.job == nil {
			err = c.RunCommand(&env, step.Words)
		} else {
			err = c.runJob(&scope{ctx: ctx, env: &env, outputs: outputs}, step)
		}
		if err != nil {
			return none, step.addPlace(err) // closing the engines frees the outputs
		}
		for earlier, data := range outputs {
			if earlier.lastUse <= i {
				data.Release()
				delete(outputs, earlier)
			}
		}
	}
	return none, nil
}

// paths lists the files of a job step. A command lists its own.
func (step *Checked) paths() []paths.Path {
	result := paths.Folder("the output", step.Output, dataset.CheckPlace)
	if IsText(step.Output) {
		result = paths.File("the output", step.Output)
	} else if step.To != "" {
		result = paths.Folder("the output", step.Output, partfile.CheckParts)
	}
	return append(slices.Clone(step.reads), paths.LaterInput("the input", step.Input), paths.LaterInput("the graph", step.Graph), result)
}

// scope is what a running step can read.
type scope struct {
	ctx     context.Context
	env     *jobs.Env
	graph   *ingest.Graph // nil if the step has none
	outputs map[*Checked]*engine.Data
}

func (c *Command) runJob(s *scope, step *Checked) (err error) {
	if step.Graph != "" {
		if s.graph, err = ingest.Load(s.ctx, s.env, step.Graph, ingest.Options{}); err != nil {
			return err
		}
		defer s.graph.Blocks.Release()
	}
	s.env.Stage("job " + step.Job)
	if step.zeros != nil {
		s.env.Warn(fmt.Sprintf("job %s runs with %s at zero, since no default applies to this step: see kerf job %[1]s", step.Job, strings.Join(step.zeros, ", ")))
	}
	params := reflect.New(step.job.Params)
	if err := step.params(s, params.Elem()); err != nil {
		return err
	}
	input, err := step.input.open(s)
	if err != nil {
		return err
	}
	if inputFormats[step.job.In] != nil {
		defer input.Release()
	}
	plan := &engine.Plan{Job: step.job, Params: params.Interface(), Input: input}
	if step.To != "" {
		return c.writeFiles(s, step, plan)
	}
	records, counters, err := runPlan(s, s.engine(), plan)
	if err != nil {
		return err
	}
	s.outputs[step] = records
	c.JobDone(step, len(records.Records), counters)
	if IsText(step.Output) {
		return output.File(s.ctx, s.env, step.Output, func(w *bufio.Writer) error { return writeJSON(w, records) })
	} else if step.Output != "" {
		_, err = dataset.Begin(s.env.FS, step.Output).Commit(s.ctx, records, counters)
	}
	return err
}

// engine returns the one that the user chose, however small the input.
func (s *scope) engine() engine.Engine { return s.env.Engine(math.MaxInt64) }

// runPlan runs a job. Jobs do not validate their params, so ones that do not suit the
// input can cause a panic. The error then has a hint, as well as the stack.
func runPlan(s *scope, e engine.Engine, plan *engine.Plan) (output *engine.Data, counters engine.Counters, err error) {
	t := &engine.Task{Ctx: s.ctx}
	err = t.Run(func() (err error) {
		output, counters, err = e.Run(s.ctx, plan)
		return err
	})
	if err != nil && strings.Contains(err.Error(), "internal error") { // only the text survives a task on a cluster
		err = fmt.Errorf("check that the params suit the input (kerf job %s lists them): %w", plan.Job.Name, err)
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
