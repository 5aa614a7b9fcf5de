package assign

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Source names the graph and the users.
type Source struct {
	Graph    ingest.Input
	Directed bool
	UserFile string
}

func (s *Source) paths() []paths.Path {
	return []paths.Path{s.Graph.Source(), paths.Input("--users", s.UserFile)}
}

// population is a graph's users, without the edges.
type population struct {
	users    *userTable
	summary  ingest.Summary
	shape    graph.Shape
	edgeUnit float64
}

// load reads the graph and its users. The caller releases the graph's Blocks, and
// checks the memory before it uses the users.
func (s *Source) load(ctx context.Context, env *jobs.Env, costFile string) (*ingest.Graph, population, error) {
	read, path := readUsers, s.UserFile
	if path == "" {
		if read, path = usersOfCosts, costFile; path == "" || paths.IsStream(path) {
			return nil, population{}, fault.Inputf("there are no users: give --users, or a file of --costs that names them")
		}
	}
	in := s.Graph
	g, err := in.Load(ctx, env, ingest.Options{Directed: s.Directed, Estimated: true, BytesPerVertex: usualUserBytes, BytesPerArc: usualArcBytes})
	if err != nil {
		return nil, population{}, err
	}
	summary := g.Summary()
	if s.Directed { // the objective counts each cut arc, and its two ends share it
		if err := g.Symmetrise(ctx, env); err != nil {
			return nil, population{}, err
		}
	}
	if paths.IsStream(in.Path) || in.Format != "" && in.Format != "edges" {
		in.Path = "" // not to be searched for the line of an error
	}
	env.Stage("reading the users")
	users, err := read(ctx, env, path, g, in.Path)
	if err != nil {
		g.Blocks.Release()
	}
	return g, population{users, summary, g.Shape, g.EdgeUnit}, err
}

// network takes the edges from the graph into memory.
func (p population) network(g *ingest.Graph) (*solver.Network, error) {
	defer g.Blocks.Release()
	blocks, err := g.Blocks.Collect()
	if err != nil {
		return nil, err
	}
	return solver.NewNetwork(g.Shape, blocks, p.users.Len()), nil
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
	weight       int64   // of the edges between participants; set by scale
	work         work
	held         int64 // the memory for that work
	resources    solver.Resources
}

// newQuery reads the tables, if the budget allows any of the choices of work.
func (p population) newQuery(ctx context.Context, env *jobs.Env, model *Model, choices ...work) (q *query, err error) {
	env.Stage("measuring the costs")
	q = &query{population: p, Model: model, participants: participants{users: p.users}}
	if q.participants.classes, err = model.readClasses(ctx, env, p.users); err != nil {
		return nil, err
	}
	if model.Area != nil && p.users.unread == 0 {
		if q.participants.inArea, err = model.Area.usersIn(p.users); err != nil {
			return nil, err
		}
	}
	if err = q.plan(env, choices); err != nil {
		return nil, err
	}
	if q.allCosts, err = model.readCosts(ctx, env, p.users, q.participants.classes); err != nil {
		return nil, err
	}
	q.costs = q.allCosts
	if model.Area != nil {
		q.costs = q.allCosts.Select(q.participants.inArea)
	}
	q.survey, err = q.costs.Survey(ctx, env.Workers)
	return q, err
}

// scale normalises the costs for edges of that total weight and largest weighted degree.
func (q *query) scale(weight, mostDegree int64) solver.Scale {
	q.weight, q.constant = weight, q.normalization().Constant(q.survey, ingest.Amount(weight, q.edgeUnit))
	return solver.NewScale(q.costs.Users, q.Alpha*q.constant, q.survey.Most, (1-q.Alpha)*q.edgeUnit, mostDegree)
}

// problem returns the query as the methods take it.
func (q *query) problem(net *solver.Network) *solver.Problem {
	if q.participants.inArea != nil {
		net = net.Induced(q.participants.inArea)
	}
	p := &solver.Problem{Network: net, Costs: q.costs, Closest: q.survey.Closest, Scale: q.scale(net.Weight, net.MostDegree), Groups: ofParticipants(&q.participants, q.users.Groups)}
	p.Min, p.Max = q.participants.classes.Limits()
	return p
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

// resultOn is result for a network in memory.
func (q *query) resultOn(net *solver.Network, classes []int32, closed []bool, stability solver.Stability) *Result {
	cut := net.Cut(classes, q.resources.Workers)
	if !slices.Contains(classes, solver.None) {
		return q.result(classes, closed, cut, cut, stability)
	}
	alone := slices.Clone(classes)
	for i, p := range classes {
		if p == solver.None {
			alone[i] = int32(q.costs.Classes + i)
		}
	}
	return q.result(classes, closed, cut, net.Cut(alone, q.resources.Workers), stability)
}

// result takes the weight of the edges between classes, and as parted the same with the edges of users who are left out.
func (q *query) result(classes []int32, closed []bool, cut, parted int64, stability solver.Stability) *Result {
	r := &Result{
		Graph: q.summary, Alpha: q.Alpha, Normalization: q.constant, SocialCost: ingest.Amount(cut, q.edgeUnit),
		Equilibrium: stability.WouldMove == 0, WouldMove: stability.WouldMove, PairwiseStable: !stability.WouldSwap,
		FriendshipsKept: 1 - float64(parted)/float64(max(1, q.weight)), Assignment: classes, participants: q.participants,
	}
	r.count(closed)
	seated := float64(max(1, r.Users-len(r.LeftOut)))
	r.AssignmentCost = totalCost(q.costs, classes)
	r.MeanCost = r.AssignmentCost / seated
	r.Objective = r.Alpha*r.Normalization*r.AssignmentCost + (1-r.Alpha)*r.SocialCost
	if q.costs.Places != nil {
		places := *q.costs.Places
		places.Weight = 1
		r.MeanDistance = new(totalCost(&cost.Model{Users: q.costs.Users, Classes: q.costs.Classes, Places: &places}, classes) / seated)
		if places.Sphere {
			r.DistanceUnit = "km"
		}
	}
	return r
}

func totalCost(costs *cost.Model, classes []int32) (total float64) {
	for i, p := range classes {
		if p != solver.None {
			total += costs.At(i, int(p))
		}
	}
	return total
}
