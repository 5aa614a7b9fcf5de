// Package assign is the command assign. It gives each user a class that costs the
// user little and that friends get too. This package reads the users, classes and
// costs; package solver has the methods.
package assign

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command is runner.Assign.
type Command struct {
	Request
	Source
	Decentralized      bool
	Output, To, Report string
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	err := cmp.Or(c.Request.Validate(), output.CheckFormat(c.To, output.TableFormats))
	if err == nil && c.Decentralized && c.askedMethod() == solver.Best {
		return fault.Inputf("the method best does not run as jobs: with --decentralized, give --method local or game")
	}
	return err
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	return append(slices.Concat(c.tables(), c.paths()), paths.Input("--initial", c.StartFile),
		paths.File("-o", c.Output).Replacing("--initial"), paths.File("--report", c.Report))
}

// Run assigns the users and writes the results.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	result, err := c.solve(ctx, env)
	if err == nil && c.Output != "" {
		env.Stage("writing")
		err = result.write(ctx, env, c.Output, c.To)
	}
	if err != nil {
		return nil, err
	}
	return result, result.report(ctx, env, c.Report, c.Graph)
}

// choices returns the ways to answer the command, the best first.
func (c *Command) choices() []work {
	switch asked := c.askedMethod(); {
	case c.Decentralized:
		return []work{{cmp.Or(asked, solver.Game), true}}
	case asked == "":
		return []work{{solver.Best, false}, {solver.Local, false}, {solver.Local, true}}
	case asked == solver.Best:
		return []work{{asked, false}}
	default:
		return []work{{asked, false}, {asked, true}}
	}
}

func (c *Command) solve(ctx context.Context, env *jobs.Env) (*Result, error) {
	q, g, err := c.loadQuery(ctx, env, &c.Model, c.choices()...)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	if !q.work.decentralized {
		net, err := q.network(g)
		if err != nil {
			return nil, err
		}
		return q.answer(ctx, env, net, &c.Request)
	}
	earlier, err := q.earlier(ctx, env, &c.Request)
	if err != nil {
		return nil, err
	}
	solve := q.solveFree
	if q.size().Capped {
		solve = q.solveCapped
	}
	result, rounds, err := solve(ctx, env.Holding(q.held), &g.Level, earlier, c.Seed)
	if err != nil {
		return nil, err
	}
	result.Method, result.Rounds = string(q.work.method), rounds
	return result, nil
}
