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
	if err == nil && c.Decentralized && cmp.Or(c.askedMethod(), solver.Game) != solver.Game {
		return fault.Inputf("--decentralized plays only the game: give --method game or --preset paper")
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
	solve := c.solveInMemory
	if c.Decentralized {
		solve = c.playDecentralized
	}
	result, err := solve(ctx, env)
	if err == nil && c.Output != "" {
		env.Stage("writing")
		err = result.write(ctx, env, c.Output, c.To)
	}
	if err != nil {
		return nil, err
	}
	return result, result.report(ctx, env, c.Report, c.Graph)
}

func (c *Command) solveInMemory(ctx context.Context, env *jobs.Env) (*Result, error) {
	q, net, err := c.loadQuery(ctx, env, &c.Model, c.method())
	if err != nil {
		return nil, err
	}
	return q.answer(ctx, env, net, &c.Request)
}

func (c *Command) playDecentralized(ctx context.Context, env *jobs.Env) (*Result, error) {
	g, people, err := c.load(ctx, env, c.CostFile)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	q, err := people.newQuery(ctx, env, &c.Model, work{decentralized: true})
	if err != nil {
		return nil, err
	}
	earlier, err := q.earlier(ctx, env, &c.Request)
	if err != nil {
		return nil, err
	}
	nobody := slices.Repeat([]int32{solver.None}, q.users.Len())
	players := &playerTable{Costs: q.allCosts, Closest: nobody, Start: slices.Clone(nobody)}
	for i, start := range solver.OrClosest(earlier, q.survey.Closest) {
		v := q.participants.user(i)
		players.Closest[v], players.Start[v] = q.survey.Closest[i], start
	}
	outcome, err := playInJobs(ctx, env, &g.Level, players, func(weight int64) solver.Scale { return q.scale(weight, weight) }, c.Seed)
	if err != nil {
		return nil, err
	}
	result := q.result(ofParticipants(&q.participants, outcome.Classes), nil, outcome.Cut, outcome.Cut, solver.Stability{})
	result.Method, result.Rounds = string(solver.Game), outcome.Rounds
	return result, nil
}
