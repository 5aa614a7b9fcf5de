// Package runenv describes the surroundings of a run to the code that starts jobs.
package runenv

import (
	"context"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/mr"
)

// Env is what the driver gives to the functions that run jobs.
type Env struct {
	// Engine chooses where a job over that many edges runs. The choice must not
	// affect a result. Data sets can pass from any engine to any other.
	Engine func(edges int64) mr.Engine
	FS     hdfsio.FS
	Memory memory.Budget
	// Held is what the callers keep in the working share of Memory meanwhile.
	Held int64
	// Workers is how many goroutines the driver's own steps may keep busy.
	Workers int
	// Stage names, for the progress display, the work that follows.
	Stage func(name string)
	// Warn tells the user of something that does not stop the run.
	Warn func(message string)
}

// Holding returns an Env for work during which the caller keeps that many more bytes.
func (e *Env) Holding(bytes int64) *Env {
	inner := *e
	inner.Held += bytes
	inner.Engine = func(edges int64) mr.Engine { return holding{e.Engine(edges), bytes} }
	return &inner
}

// Reads tracks the most list entries that a task or a step of the driver has read.
type Reads struct {
	// Most is what is raised. Point it elsewhere to count another level.
	Most *int64
}

// Note counts a step that has read that many.
func (r *Reads) Note(entries int64) { *r.Most = max(*r.Most, entries) }

// Counting returns an Env whose jobs are noted in reads.
func (e *Env) Counting(reads *Reads) *Env {
	inner := *e
	inner.Engine = func(edges int64) mr.Engine { return counting{e.Engine(edges), reads} }
	return &inner
}

type counting struct {
	mr.Engine
	reads *Reads
}

func (c counting) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	data, counters, err := c.Engine.Run(ctx, plan)
	c.reads.Note(counters[mr.MostEntries])
	return data, counters, err
}

// Room returns the working memory that is not held.
func (e *Env) Room() int64 { return e.Memory.Working() - e.Held }

// holding tells an engine of memory that its tasks cannot have.
type holding struct {
	mr.Engine
	bytes int64
}

func (h holding) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, mr.Counters, error) {
	plan.Held += h.bytes
	return h.Engine.Run(ctx, plan)
}
