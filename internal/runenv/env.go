// Package runenv describes the surroundings of a run to the code that starts jobs.
package runenv

import (
	"github.com/kerf/kerf/hdfsio"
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
	// Workers is how many goroutines the driver's own steps may keep busy.
	Workers int
	// Stage names, for the progress display, the work that follows.
	Stage func(name string)
	// Warn tells the user of something that does not stop the run.
	Warn func(message string)
}
