// Package program is the main function of a program that runs jobs of package mr.
// It gives the program kerf's flags for running, such as --engine, --memory and
// --work, before or after the arguments; progress; Ctrl-C; and kerf's exit
// statuses: 2 for an error that matches mr.ErrBadInput, and 1 for any other.
//
// With --chain FILE the program runs a chain file, whose steps are registered
// jobs or the program itself as a command. Those jobs include kerf's own, so
// the names that kerf job lists are taken.
package program

import (
	"cmp"
	"context"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/runner"
)

// Options describes a program.
type Options struct {
	// Name is for messages and chain files. The default is that of the executable.
	Name string
	// Usage says in a line what the program does.
	Usage string
	// Args names the arguments, such as "INPUT OUTPUT_DIR". There must be just so many.
	Args string
	// Flags are the program's own, which may be flag.CommandLine. Tasks on a
	// cluster do not see them: pass their values in a job's parameters.
	Flags *flag.FlagSet
}

// Run is what the command line asks for.
type Run struct {
	Args []string
	// Engine shows the progress of its jobs, and with --work skips those that an earlier run finished.
	Engine mr.Engine
	// FS is the local disk and HDFS, with the settings of -D. Give it to inputs and
	// outputs, since tasks on a secured cluster get tokens for the clusters that it has met.
	FS hdfsio.FS
}

// Main calls work, and exits if that fails. It must be the first call in main,
// apart from defining flags, since in a container of Hadoop it runs a task instead.
func Main(options Options, work func(ctx context.Context, run *Run) error) {
	options.Name = cmp.Or(options.Name, strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"))
	options.Flags = cmp.Or(options.Flags, new(flag.FlagSet))
	commandline.Main(program{options, work}.app)
}

type program struct {
	Options
	work func(context.Context, *Run) error
}

func (p program) app() *cli.App {
	flags := slices.DeleteFunc(commandline.RuntimeFlags(), func(f cli.Flag) bool {
		return slices.Contains([]string{"dry-run", "handoff", "json"}, f.Names()[0]) // they are about kerf's commands
	})
	return p.newApp(func(c *cli.Context) error {
		return commandline.WithRuntime(c, func(runtime runner.Runtime) error {
			if !c.IsSet("chain") {
				return p.run(c, runtime)
			}
			if c.Args().Present() {
				return fault.Inputf("--chain takes the place of the arguments: put them in its steps")
			}
			_, err := runner.RunChain(c.Context, c.String("chain"), runner.ChainOptions{Command: p.runStep, Runtime: runtime})
			return err
		})
	}, append(flags,
		&cli.StringFlag{Name: "chain", Usage: "run the steps in `FILE`, in place of arguments", TakesFile: true},
		&cli.BoolFlag{Name: "dry-run", Usage: "check the options, or the chain, and run nothing", DisableDefaultText: true},
	))
}

// newApp adds the program's own flags to others.
func (p program) newApp(action cli.ActionFunc, flags []cli.Flag) *cli.App {
	p.Flags.VisitAll(func(f *flag.Flag) { flags = append(flags, ownFlag(f)) })
	app := commandline.NewApp(p.Name, p.Usage, action)
	app.UsageText, app.HideHelpCommand, app.Flags = p.Name+" "+p.Args+" [options]", true, flags
	return app
}

func ownFlag(f *flag.Flag) cli.Flag {
	if value, ok := f.Value.(interface{ IsBoolFlag() bool }); ok && value.IsBoolFlag() {
		set := func(_ *cli.Context, on bool) error { return f.Value.Set(strconv.FormatBool(on)) }
		return &cli.BoolFlag{Name: f.Name, Usage: f.Usage, Value: f.DefValue == "true", Action: set}
	}
	return &cli.GenericFlag{Name: f.Name, Usage: f.Usage, Value: f.Value, DefaultText: f.DefValue}
}

func (p program) run(c *cli.Context, runtime runner.Runtime) error {
	if err := commandline.RequireArgs(c, strings.Fields(p.Args)...); err != nil {
		return err
	}
	return runner.RunJobs(c.Context, runtime, func(engine mr.Engine, fsys hdfsio.FS) error {
		return p.work(c.Context, &Run{Args: c.Args().Slice(), Engine: engine, FS: fsys})
	})
}

// runStep runs a chain's step that is a command. Its flags hold for that step alone.
func (p program) runStep(ctx context.Context, words []string, runtime runner.Runtime) (err error) {
	if words[0] != p.Name {
		return fault.Inputf("there is no command %q: use %s, or a job", words[0], p.Name)
	}
	before := map[string]string{}
	p.Flags.VisitAll(func(f *flag.Flag) { before[f.Name] = f.Value.String() })
	err = p.newApp(func(c *cli.Context) error { return p.run(c, runtime) }, nil).RunContext(ctx, words)
	p.Flags.VisitAll(func(f *flag.Flag) {
		if f.Value.String() != before[f.Name] {
			err = cmp.Or(f.Value.Set(before[f.Name]), err)
		}
	})
	return err
}
