// Package commandline is what kerf and the programs of package mr/program have
// in common: the flags for running jobs, progress, signals and exit statuses.
package commandline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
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

// NewApp returns an app without flags or commands.
func NewApp(name, usage string, action cli.ActionFunc) *cli.App {
	return &cli.App{
		Name:                      name,
		Usage:                     usage,
		Action:                    action,
		Writer:                    terminal.Guard(os.Stdout),
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // Main chooses the status
		DisableSliceFlagSeparator: true,
	}
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fault.Inputf("%v: see %s --help", err, c.Command.HelpName)
}

// Main runs an app, and exits if it fails. In a container of Hadoop it runs a task instead.
func Main(newApp func() *cli.App) {
	hadoop.ServeTask()
	app := newApp()
	ctx, _ := signal.NotifyContext(context.Background(), stopSignals()...)
	// A second Ctrl-C ends the program at once. SIGTERM does not, since a parent may send that on the first.
	context.AfterFunc(ctx, func() { signal.Reset(os.Interrupt) })
	// A write to a closed pipe then fails, where it would end the program before it has removed its files.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	err := runApp(ctx, app, os.Args)
	switch {
	case err == nil, errors.Is(err, runner.ErrDryRun):
		return
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, app.Name+": interrupted")
		os.Exit(exitFailure)
	case errors.Is(err, syscall.EPIPE) && isAboutStdout(err): // as after | head, which needs no message
		os.Exit(exitFailure)
	}
	fmt.Fprintln(os.Stderr, app.Name+":", terminal.Printable(err.Error()))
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
	return app.RunContext(ctx, FlagsFirst(app, args))
}
