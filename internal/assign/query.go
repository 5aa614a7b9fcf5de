package assign

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// The memory of a query beside the edges and the cost table.
const (
	userBytes      = 160
	classPairBytes = 128
	// mostTableBytes is the size at which filling the cost table takes as long as it saves.
	mostTableBytes = 2 << 30
)

// population is a graph's users, without the edges.
type population struct {
	users    *userTable
	summary  ingest.Summary
	edgeUnit float64
}

// loadPopulation reads a graph and its users. The caller releases the graph's Blocks.
func loadPopulation(ctx context.Context, env *jobs.Env, in ingest.Input, userFile, costFile string) (*ingest.Graph, population, error) {
	read, path := readUsers, userFile
	if userFile == "" {
		if read, path = usersOfCosts, costFile; path == "" || paths.IsStream(path) {
			return nil, population{}, fault.Inputf("there are no users: give --users, or a file of --costs that names them")
		}
	}
	g, err := in.Load(ctx, env, ingest.Options{BytesPerVertex: userBytes})
	if err != nil {
		return nil, population{}, err
	}
	if paths.IsStream(in.Path) || in.Format != "" && in.Format != "edges" {
		in.Path = "" // not to be searched for the line of an error
	}
	env.Stage("reading the users")
	users, err := read(ctx, env, path, g, in.Path)
	if err != nil {
		g.Blocks.Release()
	}
	return g, population{users, g.Summary(), g.EdgeUnit}, err
}

// query is a model with its tables read.
type query struct {
	population
	*Model
	participants participants
	allCosts     *cost.Model // of all users
	costs        *cost.Model // of the participants
	survey       *cost.Survey
	constant     float64 // set by scale
}

func (p population) newQuery(ctx context.Context, env *jobs.Env, model *Model) (q *query, err error) {
	env.Stage("measuring the costs")
	q = &query{population: p, Model: model, participants: participants{users: p.users}}
	if q.participants.classes, err = model.readClasses(ctx, env, p.users); err != nil {
		return nil, err
	}
	if q.allCosts, err = model.readCosts(ctx, env, p.users, q.participants.classes); err != nil {
		return nil, err
	}
	q.costs = q.allCosts
	if model.Area != nil {
		if q.participants.inArea, err = model.Area.usersIn(p.users); err != nil {
			return nil, err
		}
		q.costs = q.allCosts.Select(q.participants.inArea)
	}
	q.survey, err = q.costs.Survey(ctx, env.Workers)
	return q, err
}

// capped reports whether a capacity may stop a user.
func (q *query) capped() bool {
	least, most := q.participants.classes.Limits()
	return slices.Max(least) > 0 || slices.Min(most) < int64(q.costs.Users)
}

// scale normalises the costs for edges of that total weight and largest weighted degree.
func (q *query) scale(weight, mostDegree int64) solver.Scale {
	q.constant = q.normalization().Constant(q.survey, ingest.Amount(weight, q.edgeUnit))
	return solver.NewScale(q.costs.Users, q.Alpha*q.constant, q.survey.Most, (1-q.Alpha)*q.edgeUnit, mostDegree)
}

// problem returns the query as the methods take it, and the resources that the budget leaves them.
func (q *query) problem(env *jobs.Env, net *solver.Network) (*solver.Problem, solver.Resources, error) {
	k, held := int64(q.costs.Classes), userBytes*int64(net.N())+net.Shape().Bytes()
	if q.participants.inArea != nil {
		net = net.Induced(q.participants.inArea)
		held += net.Shape().Bytes()
	}
	if q.users.Groups != nil {
		held += 12 * net.Shape().Arcs
	}
	if q.costs.Table != nil {
		held += 16 * k * int64(q.users.Len())
	}
	if q.capped() {
		held += classPairBytes * k * k
		if k > solver.MaxCappedClasses {
			return nil, solver.Resources{}, fault.Inputf("%s has %d classes, but with capacities the limit is %d: split the query by area", q.participants.classes.Source, k, solver.MaxCappedClasses)
		}
	}
	p := &solver.Problem{Network: net, Costs: q.costs, Closest: q.survey.Closest, Scale: q.scale(net.Weight, net.MostDegree), Groups: ofParticipants(&q.participants, q.users.Groups)}
	p.Min, p.Max = q.participants.classes.Limits()
	resources := solver.Resources{Workers: env.Workers, TableBytes: min(mostTableBytes, (env.Memory.Working()-held)/2)}
	return p, resources, env.Memory.Require(held, fmt.Sprintf("%d users, their edges and %d classes", net.N(), k))
}

// earlier returns the class that each participant starts from, or nil.
func (q *query) earlier(ctx context.Context, env *jobs.Env, request *Request) (classes []int32, err error) {
	if request.Start != nil {
		classes = request.Start.carriedTo(&q.participants)
	} else if request.StartFile != "" {
		classes, _, err = readAssignment(ctx, env, request.StartFile, q.users, q.participants.classes, false)
	}
	return ofParticipants(&q.participants, classes), err
}

func (q *query) result(classes []int32, closed []bool, cut int64, stability solver.Stability) *Result {
	r := &Result{
		Graph: q.summary, Alpha: q.Alpha, Normalization: q.constant, SocialCost: ingest.Amount(cut, q.edgeUnit),
		Equilibrium: stability.WouldMove == 0, WouldMove: stability.WouldMove, PairwiseStable: !stability.WouldSwap,
		Assignment: classes, participants: q.participants,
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
