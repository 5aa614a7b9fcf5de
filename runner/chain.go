package runner

import (
	"context"
	"errors"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/chain"
	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
)

// ChainOptions are the options of RunChain.
type ChainOptions struct {
	// Command runs a step that is a command, given the words after "kerf". It
	// must pass ctx and runtime to the function of this package that it calls,
	// which then shares the chain's engines and work folder. Before the first
	// step starts it is called for every command with runtime.DryRun set, and
	// ErrDryRun then counts as success. Without it, steps can only be jobs.
	Command func(ctx context.Context, words []string, runtime Runtime) error
	Runtime Runtime
}

// StepResult describes a step of a chain, which has a Command or a Job.
type StepResult struct {
	Name     string           `json:"name,omitempty"`
	Command  []string         `json:"command,omitempty"`
	Job      string           `json:"job,omitempty"`
	Output   string           `json:"output,omitempty"`
	Records  int              `json:"records,omitempty"`
	Counters map[string]int64 `json:"counters,omitempty"`
}

// RunChain checks all the steps of a chain file, and then runs them in turn.
// With ErrDryRun it returns the steps that it would have run.
func RunChain(ctx context.Context, path string, options ChainOptions) ([]StepResult, error) {
	return runSteps(ctx, options, func(fsys hdfsio.FS) ([]chain.Step, error) {
		content, err := chain.ReadFile(fsys, path)
		if err != nil {
			return nil, err
		}
		return chain.Parse(path, content)
	})
}

// JobOptions are the options of RunJob. The names of jobs, their parameters and
// their records are those of this version of kerf, and may change.
type JobOptions struct {
	// Input is a stored data set, a .json file of records, or a graph.
	Input string
	// Graph, if set, is the graph that parameters refer to when Input is not one.
	Graph string
	// Params are settings such as "k=8", with the value in YAML.
	Params []string
	// Output is a folder for a data set, a .json file, or "-".
	Output  string
	Runtime Runtime
}

// RunJob runs one registered job. With ErrDryRun it returns the step that it would have run.
func RunJob(ctx context.Context, name string, options JobOptions) (*StepResult, error) {
	results, err := runSteps(ctx, ChainOptions{Runtime: options.Runtime}, func(fsys hdfsio.FS) (_ []chain.Step, err error) {
		step := chain.Step{Job: name, Input: options.Input, Graph: options.Graph, Output: options.Output}
		if step.Graph == "" && !strings.HasSuffix(step.Input, ".json") && !dataset.Exists(fsys, step.Input) {
			step.Graph, step.Input = step.Input, ""
		}
		step.Params, err = chain.ParseParams(options.Params)
		return []chain.Step{step}, err
	})
	if results == nil {
		return nil, err
	}
	return &results[0], err
}

func runSteps(ctx context.Context, options ChainOptions, read func(hdfsio.FS) ([]chain.Step, error)) ([]StepResult, error) {
	steps, err := checkSteps(ctx, options, read)
	if err != nil {
		return nil, err
	}
	results, resultOf := make([]StepResult, len(steps)), map[*chain.Checked]*StepResult{}
	for i, step := range steps {
		results[i] = StepResult{Name: step.Name, Command: step.Words, Job: step.Job, Output: step.Output}
		resultOf[step] = &results[i]
	}
	_, err = drive(ctx, options.Runtime, &chain.Command{
		Steps: steps,
		RunCommand: func(env *jobs.Env, words []string) error {
			return options.Command(context.WithValue(ctx, chainEnv{}, env), words, options.Runtime)
		},
		JobDone: func(step *chain.Checked, records int, counters engine.Counters) {
			resultOf[step].Records, resultOf[step].Counters = records, counters
		},
	})
	if err != nil && !errors.Is(err, ErrDryRun) {
		return nil, err
	}
	return results, err
}

func checkSteps(ctx context.Context, options ChainOptions, read func(hdfsio.FS) ([]chain.Step, error)) (_ []*chain.Checked, err error) {
	if err := options.Runtime.validate(); err != nil {
		return nil, err
	}
	fsys := hdfsio.NewMux(ctx)
	defer func() { err = errors.Join(err, fsys.Close()) }()
	steps, err := read(fsys)
	if err != nil {
		return nil, err
	}
	options.Runtime.DryRun = true
	return chain.Check(fsys, steps, func(words []string, exists func(string) error) error {
		if options.Command == nil {
			return fault.Inputf("this program runs only steps that are jobs")
		}
		if err := options.Command(context.WithValue(ctx, chainInputs{}, exists), words, options.Runtime); !errors.Is(err, ErrDryRun) {
			return err
		}
		return nil
	})
}
