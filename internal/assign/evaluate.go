package assign

import (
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
	Graph                ingest.Input
	Assignment, UserFile string
}

// Paths lists what the command reads.
func (c *Evaluate) Paths() []paths.Path {
	return append(c.tables(), c.Graph.Source(), paths.Input("the assignment", c.Assignment), paths.Input("--users", c.UserFile))
}

// Run measures the assignment.
func (c *Evaluate) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	a, err := loadAssigner(ctx, env, c.Graph, c.UserFile, c.CostFile)
	if err != nil {
		return nil, err
	}
	q, err := a.newQuery(ctx, env, &c.Model)
	if err != nil {
		return nil, err
	}
	problem, resources, err := q.problem(env, a.net)
	if err != nil {
		return nil, err
	}
	env.Stage("measuring the assignment")
	classes, listed, err := readAssignment(ctx, env, c.Assignment, q.users, q.participants.classes, true)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(ofParticipants(&q.participants, listed), false); i >= 0 {
		return nil, fault.Inputf("%s has no row for user %.60q: add one, with an empty class if the user is left out, or give the --area that was assigned", c.Assignment, q.users.AppendID(nil, q.participants.user(i)))
	}
	classes = ofParticipants(&q.participants, classes)
	closed := problem.Closed(classes)
	return q.result(classes, closed, problem.Network.Cut(classes, env.Workers), solver.Audit(problem, classes, closed, resources)), ctx.Err()
}
