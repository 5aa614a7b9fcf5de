package runner

import (
	"context"
	"slices"
	"time"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
)

// EvaluateAssignmentOptions are the options of EvaluateAssignment.
type EvaluateAssignmentOptions struct {
	// Assignment is a table of user and class. The class is empty for a user who is left out.
	Assignment string
	// UserFile is as in AssignOptions.
	UserFile string
	AssignModel
	Runtime Runtime
}

// EvaluateAssignment measures any assignment. It must have a row for each user
// who takes part, but may break capacities and split groups.
func EvaluateAssignment(ctx context.Context, in Input, options EvaluateAssignmentOptions) (*AssignResult, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*AssignResult, error) {
		if err := checkTables(env, in, options.Assignment, options.UserFile, options.ClassFile, options.CostFile); err != nil {
			return nil, err
		}
		a, err := loadAssigner(ctx, env, in, options.UserFile, options.CostFile)
		if err != nil {
			return nil, err
		}
		q, err := a.pose(ctx, env, &options.AssignModel)
		if err != nil {
			return nil, err
		}
		result, err := q.evaluate(ctx, env, a.net, options.Assignment)
		if err == nil {
			result.Seconds = time.Since(began).Seconds()
		}
		return result, err
	})
}

func (q *posed) evaluate(ctx context.Context, env *jobs.Env, net *solver.Network, path string) (*AssignResult, error) {
	problem, means, err := q.problem(env, net)
	if err != nil {
		return nil, err
	}
	env.Stage("measuring the assignment")
	classes, listed, err := assign.ReadAssignment(ctx, env, path, q.users, q.cast.classes, true)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(ofCast(&q.cast, listed), false); i >= 0 {
		return nil, fault.Inputf("%s has no row for user %.60q: add one, with an empty class if the user is left out, or give the --area that was assigned", path, q.users.AppendID(nil, q.cast.user(i)))
	}
	classes = ofCast(&q.cast, classes)
	closed := problem.Closed(classes)
	return q.result(classes, closed, problem.Network.Cut(classes, env.Workers), solver.Audit(problem, classes, closed, means)), ctx.Err()
}
