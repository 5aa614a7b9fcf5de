package assign

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Evaluate is runner.EvaluateAssignment.
type Evaluate struct {
	Model
	Source
	Decentralized      bool
	Assignment, Report string
}

// Paths lists what the command reads and writes.
func (c *Evaluate) Paths() []paths.Path {
	return append(slices.Concat(c.tables(), c.paths()), paths.Input("the assignment", c.Assignment), paths.File("the report", c.Report))
}

// Run measures the assignment.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	choices := []work{{solver.Local, false}, {solver.Local, true}}
	if c.Decentralized {
		choices = choices[1:]
	}
	q, g, err := c.loadQuery(ctx, env, &c.Model, choices...)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	env.Stage("measuring the assignment")
	classes, listed, err := readAssignment(ctx, env, c.Assignment, q.users, q.participants.classes, true)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(ofParticipants(&q.participants, listed), false); i >= 0 {
		return nil, fault.Inputf("%s has no row for user %.60q: add one, with an empty class if the user is left out, or give the --area that was assigned", c.Assignment, q.users.AppendID(nil, q.participants.user(i)))
	}
	result, err := q.measure(ctx, env, g, ofParticipants(&q.participants, classes))
	if err != nil {
		return nil, err
	}
	return result, cmp.Or(ctx.Err(), result.report(ctx, env, c.Report, c.Graph))
}

func (q *query) measure(ctx context.Context, env *jobs.Env, g *ingest.Graph, classes []int32) (*Result, error) {
	if q.work.decentralized {
		return q.measureInJobs(ctx, env.Holding(q.held), &g.Level, classes)
	}
	net, err := q.network(g)
	if err != nil {
		return nil, err
	}
	problem := q.problem(net)
	closed := problem.Closed(classes)
	return q.resultOn(problem.Network, classes, closed, solver.Audit(problem, classes, closed, q.resources)), nil
}
