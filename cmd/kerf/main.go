// Command kerf decides which server each user of a social graph lives on.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/terminal"
	"github.com/kerf/kerf/mr/hadoop"
	"github.com/kerf/kerf/runner"
)

const (
	exitFailure = 1
	exitInput   = 2
)

// commands makes each command anew. Each command's file adds its own, in init.
var commands []func() *cli.Command

func main() {
	hadoop.ServeTask()
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	// A write to a closed pipe then fails, where it would end the program before it has removed its files.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	err := runApp(ctx, newApp(), os.Args)
	switch {
	case err == nil, errors.Is(err, runner.ErrDryRun):
		return
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "kerf: interrupted")
		os.Exit(exitFailure)
	case errors.Is(err, syscall.EPIPE) && isAboutStdout(err): // as after | head, which needs no message
		os.Exit(exitFailure)
	}
	fmt.Fprintln(os.Stderr, "kerf:", terminal.Printable(err.Error()))
	if errors.Is(err, fault.ErrInput) {
		os.Exit(exitInput)
	}
	os.Exit(exitFailure)
}

// stopSignals end a run in good order. Under nohup a hang-up is not one of them.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

func isAboutStdout(err error) bool {
	failure, ok := errors.AsType[*os.PathError](err)
	return ok && failure.Path == os.Stdout.Name()
}

// runApp returns a panic as an error. Go would exit with status 2, which means bad input here.
func runApp(ctx context.Context, app *cli.App, args []string) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fault.Recovered(cause)
		}
	}()
	return app.RunContext(ctx, flagsFirst(app, args))
}

func newApp() *cli.App {
	app := &cli.App{
		Name:                      "kerf",
		Usage:                     "place the users of a social graph on servers so that little traffic crosses them",
		Writer:                    terminal.Guard(os.Stdout),
		Version:                   version(),
		OnUsageError:              usageError,
		Action:                    noCommand,
		ExitErrHandler:            func(*cli.Context, error) {}, // main chooses the status
		DisableSliceFlagSeparator: true,
	}
	for _, newCommand := range commands {
		command := newCommand()
		command.OnUsageError = usageError
		command.HideHelpCommand = true // or a graph named "h" would ask for help
		app.Commands = append(app.Commands, command)
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return app
}

func noCommand(c *cli.Context) error {
	if c.Args().Present() {
		return fault.Inputf("there is no command %q: see kerf --help", c.Args().First())
	}
	return errors.Join(cli.ShowAppHelp(c), fault.Inputf("name a command"))
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fault.Inputf("%v: see %s --help", err, c.Command.HelpName)
}
