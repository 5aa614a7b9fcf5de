package assign

import (
	"context"
	"fmt"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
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
type Load struct {
	Graph    ingest.Input
	UserFile string
}

// Validate accepts all options.
func (c *Load) Validate() error { return nil }

// Paths lists what the command reads.
func (c *Load) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("--users", c.UserFile)}
}

// Run reads the graph and the users.
func (c *Load) Run(ctx context.Context, env *jobs.Env) (*Assigner, error) {
	return loadAssigner(ctx, env, c.Graph, c.UserFile, "")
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
	return c.Assigner.answer(ctx, env, &c.Request)
}

func loadAssigner(ctx context.Context, env *jobs.Env, in ingest.Input, userFile, costFile string) (*Assigner, error) {
	g, people, err := loadPopulation(ctx, env, in, userFile, costFile)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	if g.Edges() > solver.MaxEdges {
		return nil, fault.Inputf("%s has %d edges, but one process takes %d: give --decentralized", in.Path, g.Edges(), solver.MaxEdges)
	}
	if err := env.Memory.Require(g.Shape.Bytes()+userBytes*int64(people.users.Len()), fmt.Sprintf("without --decentralized, the %d edges of %s", g.Edges(), in.Path)); err != nil {
		return nil, err
	}
	blocks, err := g.Blocks.Collect()
	if err != nil {
		return nil, err
	}
	return &Assigner{population: people, net: solver.NewNetwork(g.Shape, blocks, people.users.Len())}, nil
}

func (a *Assigner) answer(ctx context.Context, env *jobs.Env, request *Request) (*Result, error) {
	q, err := a.newQuery(ctx, env, &request.Model)
	if err != nil {
		return nil, err
	}
	problem, resources, err := q.problem(env, a.net)
	if err != nil {
		return nil, err
	}
	earlier, err := q.earlier(ctx, env, request)
	if err != nil {
		return nil, err
	}
	env.Stage("assigning")
	found, err := solver.Solve(ctx, problem, request.method(), earlier, request.Seed, resources)
	if err != nil {
		return nil, err
	}
	env.Stage("measuring")
	var stability solver.Stability // the game ends only when it finds no move and no swap
	if request.method() != solver.Game {
		stability = solver.Audit(problem, found.Classes, found.Closed, resources)
	}
	result := q.result(found.Classes, found.Closed, problem.Network.Cut(found.Classes, env.Workers), stability)
	result.Method, result.Rounds = string(request.method()), found.Rounds
	return result, nil
}
