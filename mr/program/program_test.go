package program_test

import (
	"context"
	"errors"
	"flag"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kerf/kerf/mr"
	"github.com/kerf/kerf/mr/program"
)

type grepParams struct {
	Text   string
	Invert bool
}

var grepJob = mr.RegisterMap(mr.MapOnly[grepParams, mr.TextSplit, string]{
	Name: "grep",
	Map: func(t *mr.Task, p *grepParams, in mr.Split[mr.TextSplit], emit func(string)) error {
		for split := range in.All() {
			for line := range split.Lines(t) {
				if line == "crash" {
					panic("a bug")
				}
				if strings.Contains(line, p.Text) != p.Invert {
					emit(line)
				}
			}
		}
		return nil
	},
})

func pick() {
	flags, params := new(flag.FlagSet), new(grepParams)
	flags.StringVar(&params.Text, "text", "a", "keep lines with `TEXT`")
	flags.BoolVar(&params.Invert, "v", false, "keep the others")
	program.Main(program.Options{Args: "INPUT OUTPUT", Flags: flags}, func(ctx context.Context, run *program.Run) error {
		lines, err := mr.TextInput{Path: run.Args[0]}.Splits(ctx)
		if err != nil {
			return err
		}
		defer lines.Release()
		_, err = grepJob.Write(ctx, run.Engine, params, lines, mr.TextOutput{Dir: run.Args[1]})
		return err
	})
}

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pick": pick}) }

func TestScripts(t *testing.T) {
	exits := func(ts *testscript.TestScript, _ bool, args []string) {
		if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
			ts.Fatalf("ended with %v, want status %s", exit, args[0])
		}
	}
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits}})
}
