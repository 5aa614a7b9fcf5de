package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// AssignOptions are the options of Assign.
type AssignOptions struct {
	// UserFile is the table of users. Without it, the users are those of CostFile.
	UserFile string
	AssignQuery
	// Decentralized plays the game as jobs, so that no process holds all the
	// edges. It takes no other Method, no capacities and no groups.
	Decentralized bool
	// Output, if set, is the file that gets each user's id and class.
	Output string
	// To is the format of Output: "tsv", "csv", "parquet" or "arrow". By default its name tells.
	To string
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// Assign gives each user a class that costs the user little and that friends
// get too. For many queries on one graph, use an Assigner.
func Assign(ctx context.Context, in Input, options AssignOptions) (*AssignResult, error) {
	if err := cmp.Or(options.validate(), validateFormat(options.To, tableFormats)); err != nil {
		return nil, err
	}
	if options.Decentralized && cmp.Or(options.Method, "game") != "game" {
		return nil, fault.Inputf("--decentralized plays only the game: give --method game")
	}
	began := time.Now()
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*AssignResult, error) {
		// The result may replace the one that it starts from.
		tables := []string{options.UserFile, options.ClassFile, options.CostFile}
		if err := checkTables(env, in, append(tables, options.StartFile)...); err != nil {
			return nil, err
		}
		if options.Output != "" {
			if err := checkOutput(env, options.Output, append(named(tables), in.Path)...); err != nil {
				return nil, err
			}
		}
		if err := checkReport(env, options.Report, append(tables, options.StartFile, in.Path), options.Output); err != nil {
			return nil, err
		}
		result, err := options.run(ctx, env, in)
		if err == nil && options.Output != "" {
			env.Stage("writing")
			err = result.write(ctx, env, options.Output, options.To)
		}
		if err == nil {
			err = result.report(ctx, env, options.Report, in)
		}
		if err != nil {
			return nil, err
		}
		result.Seconds = time.Since(began).Seconds()
		return result, nil
	})
}

func named(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return path == "" })
}

// checkTables refuses, before the graph is read, tables that cannot be.
func checkTables(env *jobs.Env, in Input, paths ...string) error {
	piped := in.Path == "-"
	for _, path := range named(paths) {
		if path == "-" && piped {
			return fault.Inputf("only one input can be standard input: name files for the others")
		}
		piped = piped || path == "-"
		if err := ingest.CheckExists(env.FS, path); err != nil {
			return err
		}
	}
	return nil
}

func (o *AssignOptions) run(ctx context.Context, env *jobs.Env, in Input) (*AssignResult, error) {
	if o.Decentralized {
		return o.playDecentralized(ctx, env, in)
	}
	a, err := loadAssigner(ctx, env, in, o.UserFile, o.CostFile)
	if err != nil {
		return nil, err
	}
	return a.answer(ctx, env, &o.AssignQuery)
}

func (o *AssignOptions) playDecentralized(ctx context.Context, env *jobs.Env, in Input) (*AssignResult, error) {
	g, people, err := loadPopulation(ctx, env, in, o.UserFile, o.CostFile)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	q, err := people.pose(ctx, env, &o.AssignModel)
	if err != nil {
		return nil, err
	}
	if q.capped() || q.users.Groups != nil {
		return nil, fault.Inputf("--decentralized takes no capacities and no groups: leave it out, or remove those columns")
	}
	earlier, err := q.earlier(ctx, env, &o.AssignQuery)
	if err != nil {
		return nil, err
	}
	nobody := slices.Repeat([]int32{solver.None}, q.users.Len())
	players := &assign.Players{Costs: q.allCosts, Closest: nobody, Start: slices.Clone(nobody)}
	for i, start := range solver.OrClosest(earlier, q.survey.Closest) {
		v := q.cast.user(i)
		players.Closest[v], players.Start[v] = q.survey.Closest[i], start
	}
	outcome, err := assign.Play(ctx, env, &g.Level, players, func(weight int64) solver.Scale { return q.scale(weight, weight) }, o.Seed)
	if err != nil {
		return nil, err
	}
	result := q.result(ofCast(&q.cast, outcome.Classes), nil, outcome.Cut, solver.Stability{})
	result.Method, result.Rounds = string(solver.Game), outcome.Rounds
	return result, nil
}

// Assigner holds a graph and its users in memory, and answers queries on them.
// It is safe for concurrent use, and needs no closing.
type Assigner struct {
	population
	net     *solver.Network
	runtime Runtime
}

// NewAssigner reads a graph and its table of users. Each query then has the
// runtime's workers and memory to itself.
func NewAssigner(ctx context.Context, in Input, userFile string, runtime Runtime) (*Assigner, error) {
	a, err := drive(ctx, runtime, func(env *jobs.Env) (*Assigner, error) {
		if err := checkTables(env, in, userFile); err != nil {
			return nil, err
		}
		return loadAssigner(ctx, env, in, userFile, "")
	})
	if err != nil {
		return nil, err
	}
	runtime, turn := runtime.withDefaults(), new(sync.Mutex)
	a.runtime = Runtime{Workers: runtime.Workers, Memory: runtime.Memory, Progress: inTurn(turn, runtime.Progress), Warn: inTurn(turn, runtime.Warn)}
	return a, nil
}

func inTurn[T any](turn *sync.Mutex, tell func(T)) func(T) {
	return func(news T) {
		turn.Lock()
		defer turn.Unlock()
		tell(news)
	}
}

func loadAssigner(ctx context.Context, env *jobs.Env, in Input, userFile, costFile string) (*Assigner, error) {
	g, people, err := loadPopulation(ctx, env, in, userFile, costFile)
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	if g.Edges() > solver.MaxEdges {
		return nil, fault.Inputf("%s has %d edges, but one process takes %d: give --decentralized", in.Path, g.Edges(), solver.MaxEdges)
	}
	if err := env.Memory.Require(g.Shape.Bytes()+assignUserBytes*int64(people.users.Len()), fmt.Sprintf("without --decentralized, the %d edges of %s", g.Edges(), in.Path)); err != nil {
		return nil, err
	}
	blocks, err := g.Blocks.Collect()
	if err != nil {
		return nil, err
	}
	return &Assigner{population: people, net: solver.NewNetwork(g.Shape, blocks, people.users.Len())}, nil
}

// Assign answers one query, as the function Assign would.
func (a *Assigner) Assign(ctx context.Context, query AssignQuery) (*AssignResult, error) {
	if err := query.validate(); err != nil {
		return nil, err
	}
	began := time.Now()
	return drive(ctx, a.runtime, func(env *jobs.Env) (*AssignResult, error) {
		result, err := a.answer(ctx, env, &query)
		if err == nil {
			result.Seconds = time.Since(began).Seconds()
		}
		return result, err
	})
}

func (a *Assigner) answer(ctx context.Context, env *jobs.Env, query *AssignQuery) (*AssignResult, error) {
	q, err := a.pose(ctx, env, &query.AssignModel)
	if err != nil {
		return nil, err
	}
	problem, means, err := q.problem(env, a.net)
	if err != nil {
		return nil, err
	}
	earlier, err := q.earlier(ctx, env, query)
	if err != nil {
		return nil, err
	}
	env.Stage("assigning")
	found, err := solver.Solve(ctx, problem, query.method(), earlier, query.Seed, means)
	if err != nil {
		return nil, err
	}
	env.Stage("measuring")
	var stability solver.Stability // the game ends only when it finds no move and no swap
	if query.method() != solver.Game {
		stability = solver.Audit(problem, found.Classes, found.Closed, means)
	}
	result := q.result(found.Classes, found.Closed, problem.Network.Cut(found.Classes, env.Workers), stability)
	result.Method, result.Rounds = string(query.method()), found.Rounds
	return result, nil
}
