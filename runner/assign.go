package runner

import (
	"context"
	"sync"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/ingest"
)

// AssignOptions are the options of Assign.
type AssignOptions struct {
	// UserFile is the table of users. Without it, the users are those of CostFile.
	UserFile string
	// Directed reads each row of the graph as an arc, such as "follows". Each arc
	// between classes counts, so a pair who follow each other count twice.
	Directed bool
	AssignQuery
	// Decentralized runs the Method "game", which is then the default, or "local" as jobs,
	// so that no process holds all the edges. It takes no groups. Without it, Assign
	// turns to jobs, with a warning, if the edges do not fit in memory.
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
	return driveAssign(ctx, options.Runtime, &assign.Command{
		Source:  assign.Source{Graph: ingest.Input(in), Directed: options.Directed, UserFile: options.UserFile},
		Request: options.request(), Decentralized: options.Decentralized,
		Output: options.Output, To: options.To, Report: options.Report,
	})
}

// Assigner holds a graph and its users in memory, and answers queries on them.
// It is safe for concurrent use, and needs no closing.
type Assigner struct {
	loaded  *assign.Assigner
	runtime Runtime
}

// NewAssigner reads a graph and its table of users. Each query then has the
// runtime's workers and memory to itself.
func NewAssigner(ctx context.Context, in Input, userFile string, runtime Runtime) (*Assigner, error) {
	return newAssigner(ctx, assign.Source{Graph: ingest.Input(in), UserFile: userFile}, runtime)
}

// NewDirectedAssigner is NewAssigner for a graph that is read as with AssignOptions.Directed.
func NewDirectedAssigner(ctx context.Context, in Input, userFile string, runtime Runtime) (*Assigner, error) {
	return newAssigner(ctx, assign.Source{Graph: ingest.Input(in), Directed: true, UserFile: userFile}, runtime)
}

func newAssigner(ctx context.Context, source assign.Source, runtime Runtime) (*Assigner, error) {
	loaded, err := drive(ctx, runtime, &assign.Load{Source: source})
	if err != nil {
		return nil, err
	}
	runtime, turn := runtime.withDefaults(), new(sync.Mutex)
	return &Assigner{loaded, Runtime{Workers: runtime.Workers, Memory: runtime.Memory, Progress: inTurn(turn, runtime.Progress), Warn: inTurn(turn, runtime.Warn)}}, nil
}

func inTurn[T any](turn *sync.Mutex, tell func(T)) func(T) {
	return func(news T) {
		turn.Lock()
		defer turn.Unlock()
		tell(news)
	}
}

// Assign answers one query, as the function Assign would.
func (a *Assigner) Assign(ctx context.Context, query AssignQuery) (*AssignResult, error) {
	return driveAssign(ctx, a.runtime, &assign.Ask{Assigner: a.loaded, Request: query.request()})
}

// EvaluateAssignmentOptions are the options of EvaluateAssignment.
type EvaluateAssignmentOptions struct {
	// Assignment is a table of user and class. The class is empty for a user who is left out.
	Assignment string
	// UserFile and Directed are as in AssignOptions.
	UserFile string
	Directed bool
	AssignModel
	// Decentralized measures with jobs even if the edges fit in memory. It takes no groups.
	Decentralized bool
	// Report, if set, is the file that gets an HTML page about the result.
	Report  string
	Runtime Runtime
}

// EvaluateAssignment measures any assignment. It must have a row for each user
// who takes part, but may break capacities and split groups.
func EvaluateAssignment(ctx context.Context, in Input, options EvaluateAssignmentOptions) (*AssignResult, error) {
	source := assign.Source{Graph: ingest.Input(in), Directed: options.Directed, UserFile: options.UserFile}
	return driveAssign(ctx, options.Runtime, &assign.Evaluate{
		Source: source, Assignment: options.Assignment, Model: options.model(),
		Decentralized: options.Decentralized, Report: options.Report,
	})
}
