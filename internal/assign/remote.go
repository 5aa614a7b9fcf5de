package assign

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

var (
	classesParam = mr.Param{Name: "classes", Usage: "each user's class", Required: true}
	termsParams  = []mr.Param{
		classesParam,
		{Name: "costs", Usage: "what each class costs each user", Required: true},
		{Name: "scale", Usage: "how costs and edges become whole numbers", Required: true},
		{Name: "spares", Usage: "whether each class can spare a user", Required: true},
		{Name: "takes", Usage: "whether each class can take a user", Required: true},
	}

	tiesJob = registerPass("assign-ties", "sum the cut, and users' ties to the classes of their friends",
		[]mr.Param{classesParam}, (*solver.TieQuery).Answer, nil)
	offersJob = registerPass("assign-offers", "find who would move, and the best offer between each two classes",
		termsParams, (*solver.OfferQuery).Answer, (*solver.OfferQuery).TaskBytes)
	candidatesJob = registerPass("assign-candidates", "fetch the edges of the users who are nearest to a move or swap",
		append(slices.Clip(termsParams), mr.Param{Name: "counter", Usage: "the best offer back, for each two classes", Required: true}),
		(*solver.CandidateQuery).Answer, nil)
)

// passJob is a job in which each block answers a query.
type passJob[Query, Reply any] struct {
	job    *mr.Job[Query, *graph.Block, *Reply]
	answer func(*Query, *graph.Block) *Reply
}

func registerPass[Query, Reply any](name, description string, params []mr.Param, answer func(*Query, *graph.Block) *Reply, memory func(*Query) int64) passJob[Query, Reply] {
	return passJob[Query, Reply]{mr.RegisterMap(mr.MapOnly[Query, *graph.Block, *Reply]{
		Name: name, Description: description, Params: params, MapMemory: memory,
		Map: func(_ *mr.Task, query *Query, in mr.Split[*graph.Block], emit func(*Reply)) error {
			for b := range in.All() {
				emit(answer(query, b))
			}
			return nil
		},
	}), answer}
}

// over returns the pass over a level. Users without friends are in no block, so the driver answers for them.
func (p passJob[Query, Reply]) over(env *jobs.Env, level *jobs.Level, users int) solver.Pass[Query, Reply] {
	return func(ctx context.Context, query *Query, visit func(*Reply)) error {
		replies, _, err := p.job.Run(ctx, env.Engine(level.Edges()), query, level.Blocks)
		if err != nil {
			return err
		}
		defer replies.Release()
		for i := range replies.Len() {
			reply, err := replies.At(i)
			if err != nil {
				return err
			}
			visit(reply)
		}
		for first, size := level.Shape.N, friendlessBlock(level.Shape); first < users; first += size {
			visit(p.answer(query, &graph.Block{First: uint32(first), Offsets: make([]uint32, min(size, users-first)+1)}))
		}
		return nil
	}
}

func friendlessBlock(shape graph.Shape) int { return max(1<<shape.Shift, 1<<12) }

// Candidates may have this many list entries for each user, or the least number if that is more.
const entriesPerUser, leastEntries = 2, 1 << 15

// newRemote returns the network of a level and its users, of whom those inArea take part, or all for nil.
func newRemote(env *jobs.Env, level *jobs.Level, users int, inArea []uint32) *solver.Remote {
	size := friendlessBlock(level.Shape)
	blocks := level.Shape.Blocks() + (users-level.Shape.N+size-1)/size
	r := &solver.Remote{
		Ties: tiesJob.over(env, level, users), Offers: offersJob.over(env, level, users), Candidates: candidatesJob.over(env, level, users),
		Shape:        level.Shape,
		BlockEntries: 1 + min(max(entriesPerUser*int64(users), leastEntries), graph.MaxBlockArcs/2)/int64(blocks),
	}
	if inArea != nil {
		r.Numbers = slices.Repeat([]int32{solver.None}, users)
		for i, v := range inArea {
			r.Numbers[v] = int32(i)
		}
	}
	return r
}

// remoteProblem is problem for edges that stay in a level. It takes a job, which weighs them under the classes.
func (q *query) remoteProblem(ctx context.Context, env *jobs.Env, level *jobs.Level, classes []int32) (*solver.Remote, *solver.Problem, solver.Weights, error) {
	remote := newRemote(env, level, q.users.Len(), q.participants.inArea)
	weights, err := remote.Weigh(ctx, classes)
	p := &solver.Problem{Network: solver.Friendless(q.costs.Users), Costs: q.costs, Closest: q.survey.Closest, Scale: q.scale(weights.All, weights.MostDegree)}
	p.Min, p.Max = q.participants.classes.Limits()
	return remote, p, weights, err
}

// measureInJobs returns the result of any assignment.
func (q *query) measureInJobs(ctx context.Context, env *jobs.Env, level *jobs.Level, classes []int32) (*Result, error) {
	remote, problem, weights, err := q.remoteProblem(ctx, env, level, classes)
	if err != nil {
		return nil, err
	}
	closed := problem.Closed(classes)
	stability, err := remote.Audit(ctx, problem, classes, closed, q.resources)
	return q.result(classes, closed, weights.Cut, weights.Parted, stability), err
}

// solveCapped runs a method with capacities as jobs.
func (q *query) solveCapped(ctx context.Context, env *jobs.Env, level *jobs.Level, earlier []int32, seed uint64) (*Result, int, error) {
	env.Stage("assigning")
	remote, problem, _, err := q.remoteProblem(ctx, env, level, q.survey.Closest)
	if err != nil {
		return nil, 0, err
	}
	found, settled, err := remote.Solve(ctx, problem, q.work.method, earlier, seed, q.resources)
	if err != nil {
		return nil, 0, err
	}
	if !settled {
		env.Warn("the search as jobs has ended while a few moves or swaps may be left: to go on, give its result as --initial")
	}
	env.Stage("measuring")
	if !settled || q.work.method != solver.Game {
		result, err := q.measureInJobs(ctx, env, level, found.Classes)
		return result, found.Rounds, err
	}
	weights, err := remote.Weigh(ctx, found.Classes)
	return q.result(found.Classes, found.Closed, weights.Cut, weights.Parted, solver.Stability{}), found.Rounds, err
}
