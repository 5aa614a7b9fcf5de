package main

import (
	"cmp"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

// Every command's file uses these.
var (
	runtimeFlags = commandline.RuntimeFlags
	requireArgs  = commandline.RequireArgs
)

// withRuntime calls work with what runtimeFlags ask for, or in a chain with the chain's.
// After --dry-run it returns runner.ErrDryRun, which main takes for success.
func withRuntime[Result any](c *cli.Context, work func(runner.Runtime) (Result, error)) (result Result, err error) {
	run := func(runtime runner.Runtime) (err error) {
		if result, err = work(runtime); errors.Is(err, runner.ErrDryRun) {
			return cmp.Or(printOutline(c), err)
		}
		return err
	}
	if runtime, inChain := c.Context.Value(chainRuntime{}).(runner.Runtime); inChain {
		err = run(runtime)
	} else {
		err = commandline.WithRuntime(c, run)
	}
	return result, err
}

// requireFlags checks that the named flags are set. The parser's own check
// prints the whole help, and its error cannot be told from other failures.
func requireFlags(c *cli.Context, names ...string) error {
	for _, name := range names {
		if !c.IsSet(name) || c.Value(name) == "" {
			return fault.Inputf("%s needs %s: see %[1]s --help", c.Command.HelpName, commandline.Dashed(name))
		}
	}
	return nil
}
