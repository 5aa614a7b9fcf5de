package assign

import (
	"cmp"
	"context"
	"fmt"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Assigner holds a graph and its users in memory, for any number of requests at once.
type Assigner struct {
	population
	net *solver.Network
}

// Load is runner.NewAssigner.
type Load struct{ Source }

// Validate accepts all options.
func (c *Load) Validate() error { return nil }

// Paths lists what the command reads.
func (c *Load) Paths() []paths.Path { return c.paths() }

// Run reads the graph and the users.
func (c *Load) Run(ctx context.Context, env *jobs.Env) (*Assigner, error) {
	g, people, err := c.load(ctx, env, "")
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	what := fmt.Sprintf("%d users and %d edges", people.users.count(), people.summary.Edges)
	if err := cmp.Or(people.checkEdges(), env.Memory.Require(people.users.bytes()+g.Shape.Bytes(), what)); err != nil {
		return nil, err
	}
	net, err := people.network(g)
	return &Assigner{people, net}, err
}

// Ask is the method Assign of runner.Assigner.
type Ask struct {
	Request
	Assigner *Assigner
}

// Paths lists what the command reads.
func (c *Ask) Paths() []paths.Path { return append(c.tables(), paths.Input("--initial", c.StartFile)) }

// Run answers the request.
func (c *Ask) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	q, err := c.Assigner.newQuery(ctx, env, &c.Model, work{method: c.method()})
	if err != nil {
		return nil, err
	}
	return q.answer(ctx, env, c.Assigner.net, &c.Request)
}

// loadQuery reads all that one query needs. The caller releases the graph's Blocks.
func (s *Source) loadQuery(ctx context.Context, env *jobs.Env, model *Model, choices ...work) (*query, *ingest.Graph, error) {
	g, people, err := s.load(ctx, env, model.CostFile)
	if err != nil {
		return nil, nil, err
	}
	q, err := people.newQuery(ctx, env, model, choices...)
	if err != nil {
		g.Blocks.Release()
	}
	return q, g, err
}

func (q *query) answer(ctx context.Context, env *jobs.Env, net *solver.Network, request *Request) (*Result, error) {
	problem := q.problem(net)
	earlier, err := q.earlier(ctx, env, request)
	if err != nil {
		return nil, err
	}
	env.Stage("assigning")
	found, err := solver.Solve(ctx, problem, q.work.method, earlier, request.Seed, q.resources)
	for again := 1; err == nil && request.Preset == "strong" && again < strongSearches; again++ {
		rounds := found.Rounds
		found, err = solver.Solve(ctx, problem, solver.Best, found.Classes, hash.Mix(request.Seed, uint64(again)), q.resources)
		found.Rounds += rounds
	}
	if err != nil {
		return nil, err
	}
	env.Stage("measuring")
	var stability solver.Stability // the game ends only when it finds no move and no swap
	if q.work.method != solver.Game {
		stability = solver.Audit(problem, found.Classes, found.Closed, q.resources)
	}
	result := q.resultOn(problem.Network, found.Classes, found.Closed, stability)
	result.Method, result.Rounds = string(q.work.method), found.Rounds
	return result, nil
}
