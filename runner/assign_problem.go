package runner

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// The memory of a query beside the edges and the global table.
const (
	assignUserBytes      = 160
	assignClassPairBytes = 128
	// mostAssignTableBytes is where filling the table takes as long as it saves.
	mostAssignTableBytes = 2 << 30
)

// population is a graph's users, without the edges.
type population struct {
	users    *assign.Users
	summary  GraphSummary
	edgeUnit float64
}

// loadPopulation reads a graph and its users. The caller releases the graph's Blocks.
func loadPopulation(ctx context.Context, env *jobs.Env, in Input, userFile, costFile string) (*ingest.Graph, population, error) {
	read, path := assign.ReadUsers, userFile
	if userFile == "" {
		if read, path = assign.UsersOfCosts, costFile; path == "" || isStream(path) {
			return nil, population{}, fault.Inputf("there are no users: give --users, or a file of --costs that names them")
		}
	}
	g, err := load(ctx, env, in, reserving(assignUserBytes))
	if err != nil {
		return nil, population{}, err
	}
	if isStream(in.Path) || in.Format != "" && in.Format != "edges" {
		in.Path = "" // not to be searched for the line of an error
	}
	env.Stage("reading the users")
	users, err := read(ctx, env, path, g, in.Path)
	if err != nil {
		g.Blocks.Release()
	}
	return g, population{users, summarize(g), g.EdgeUnit}, err
}

// posed is a model with its tables read.
type posed struct {
	population
	*AssignModel
	cast     cast
	allCosts *cost.Model // of all users
	costs    *cost.Model // of those who take part
	survey   *cost.Survey
	constant float64 // set by scale
}

func (p population) pose(ctx context.Context, env *jobs.Env, model *AssignModel) (q *posed, err error) {
	env.Stage("measuring the costs")
	q = &posed{population: p, AssignModel: model, cast: cast{users: p.users}}
	if q.cast.classes, err = model.readClasses(ctx, env, p.users); err != nil {
		return nil, err
	}
	criteria := assign.Criteria{Distance: model.Mix.Distance, Topics: model.Mix.Topics, Table: model.Mix.Table, TablePath: model.CostFile, Missing: model.MissingCost}
	if q.allCosts, err = criteria.Costs(ctx, env, p.users, q.cast.classes); err != nil {
		return nil, err
	}
	if q.costs = q.allCosts; model.Area != nil {
		if q.cast.inArea, err = model.Area.usersIn(p.users); err != nil {
			return nil, err
		}
		q.costs = q.allCosts.Select(q.cast.inArea)
	}
	q.survey, err = q.costs.Survey(ctx, env.Workers)
	return q, err
}

// capped reports whether a capacity may stop a user.
func (q *posed) capped() bool {
	least, most := q.cast.classes.Limits()
	return slices.Max(least) > 0 || slices.Min(most) < int64(q.costs.Users)
}

// scale normalises the costs to edges of that weight, of which one user has mostDegree at most.
func (q *posed) scale(weight, mostDegree int64) solver.Scale {
	q.constant = q.normalization().Constant(q.survey, ingest.Amount(weight, q.edgeUnit))
	return solver.NewScale(q.costs.Users, q.Alpha*q.constant, q.survey.Most, (1-q.Alpha)*q.edgeUnit, mostDegree)
}

// problem returns the query as the methods take it, and the means that the budget leaves them.
func (q *posed) problem(env *jobs.Env, net *solver.Network) (*solver.Problem, solver.Means, error) {
	k, held := int64(q.costs.Classes), assignUserBytes*int64(net.N())+net.Shape().Bytes()
	if q.cast.inArea != nil {
		net = net.Induced(q.cast.inArea)
		held += net.Shape().Bytes()
	}
	if q.users.Groups != nil {
		held += 12 * net.Shape().Arcs
	}
	if q.costs.Table != nil {
		held += 16 * k * int64(q.users.Len())
	}
	if q.capped() {
		if held += assignClassPairBytes * k * k; k > solver.MaxCappedClasses {
			return nil, solver.Means{}, fault.Inputf("%s has %d classes, but with capacities the limit is %d: split the query by area", q.cast.classes.Source, k, solver.MaxCappedClasses)
		}
	}
	p := &solver.Problem{Network: net, Costs: q.costs, Closest: q.survey.Closest, Scale: q.scale(net.Weight, net.MostDegree), Groups: ofCast(&q.cast, q.users.Groups)}
	p.Min, p.Max = q.cast.classes.Limits()
	means := solver.Means{Workers: env.Workers, TableBytes: min(mostAssignTableBytes, (env.Memory.Working()-held)/2)}
	return p, means, env.Memory.Require(held, fmt.Sprintf("%d users, their edges and %d classes", net.N(), k))
}

// earlier returns the class that each user who takes part starts from, or nil.
func (q *posed) earlier(ctx context.Context, env *jobs.Env, query *AssignQuery) (classes []int32, err error) {
	if query.Start != nil {
		classes = query.Start.carriedTo(&q.cast)
	} else if query.StartFile != "" {
		classes, _, err = assign.ReadAssignment(ctx, env, query.StartFile, q.users, q.cast.classes, false)
	}
	return ofCast(&q.cast, classes), err
}

func (q *posed) result(classes []int32, closed []bool, cut int64, stability solver.Stability) *AssignResult {
	r := &AssignResult{
		Graph: q.summary, Alpha: q.Alpha, Normalization: q.constant, SocialCost: ingest.Amount(cut, q.edgeUnit),
		Equilibrium: stability.WouldMove == 0, WouldMove: stability.WouldMove, PairwiseStable: !stability.WouldSwap,
		Assignment: classes, cast: q.cast,
	}
	for i, p := range classes {
		if p != solver.None {
			r.AssignmentCost += q.costs.At(i, int(p))
		}
	}
	r.Objective = r.Alpha*r.Normalization*r.AssignmentCost + (1-r.Alpha)*r.SocialCost
	r.count(closed)
	return r
}
