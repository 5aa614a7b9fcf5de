package main

import (
	"fmt"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/runner"
)

// runtimeFlags are those of every command that runs jobs.
func runtimeFlags() []cli.Flag {
	const category = "Running"
	return []cli.Flag{
		&cli.IntFlag{Name: "workers", Category: category, Usage: "use `N` cores; never changes the result", DefaultText: "all"},
		&cli.StringFlag{Name: "memory", Category: category, Usage: "stay within `SIZE`, such as 512MiB", DefaultText: "half of the machine's"},
		&cli.BoolFlag{Name: "json", Category: category, Usage: "print the summary as JSON", DisableDefaultText: true},
		&cli.BoolFlag{Name: "quiet", Category: category, Usage: "show no progress", DisableDefaultText: true},
	}
}

// withRuntime calls work with what runtimeFlags ask for, and shows its progress meanwhile.
func withRuntime[Result any](c *cli.Context, work func(runner.Runtime) (Result, error)) (result Result, err error) {
	if c.IsSet("workers") && c.Int("workers") < 1 {
		return result, fault.Inputf("--workers is %d: it must be 1 or more", c.Int("workers"))
	}
	budget := memory.Default()
	if c.IsSet("memory") {
		if budget, err = memory.Parse(c.String("memory")); err != nil {
			return result, fmt.Errorf("--memory: %w", err)
		}
	}
	debug.SetMemoryLimit(int64(budget))
	display := newDisplay(c.App.ErrWriter, c.Bool("quiet"))
	defer display.clear()
	return work(runner.Runtime{Workers: c.Int("workers"), Memory: int64(budget), Progress: display.progress, Warn: display.warn})
}
