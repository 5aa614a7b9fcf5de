package commandline

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/runner"
)

// RuntimeFlags are those of every command that runs jobs.
func RuntimeFlags() []cli.Flag {
	const category = "Running"
	return append([]cli.Flag{
		&cli.IntFlag{Name: "workers", Category: category, Usage: "use `N` cores; never changes the result", DefaultText: "all"},
		&cli.StringFlag{Name: "memory", Category: category, Usage: "stay within `SIZE`, such as 512MiB", DefaultText: "half of the machine's"},
		&cli.StringFlag{Name: "engine", Category: category, Usage: "run jobs on the engine `NAME`: local or hadoop", Value: "local"},
		&cli.StringFlag{Name: "work", Category: category, Usage: "keep checkpoints in `DIR`; the same command then resumes", DefaultText: "none", TakesFile: true},
		&cli.BoolFlag{Name: "dry-run", Category: category, Usage: "print the chain of jobs and run nothing", DisableDefaultText: true},
		&cli.BoolFlag{Name: "json", Category: category, Usage: "print the summary as JSON", DisableDefaultText: true},
		&cli.BoolFlag{Name: "quiet", Category: category, Usage: "show no progress", DisableDefaultText: true},
	}, hadoopFlags()...)
}

func hadoopFlags() []cli.Flag {
	const category = "With --engine hadoop"
	return []cli.Flag{
		&cli.Int64Flag{Name: "handoff", Category: category, Usage: "levels with fewer than `EDGES` edges leave the cluster", DefaultText: "what fits in --memory"},
		&cli.StringFlag{Name: "queue", Category: category, Usage: "submit to the YARN queue `NAME`"},
		&cli.StringFlag{Name: "container-memory", Category: category, Usage: "ask for containers of `SIZE`", DefaultText: "what each job needs"},
		&cli.IntFlag{Name: "container-cores", Category: category, Usage: "ask for containers of `N` cores", Value: 1},
		&cli.IntFlag{Name: "containers", Category: category, Usage: "bundle a job's tasks into at most `N` containers", DefaultText: "what the cluster holds"},
		&cli.StringSliceFlag{Name: "D", Category: category, Usage: "pass the setting `NAME=VALUE` to Hadoop", KeepSpace: true},
		&cli.StringFlag{Name: "task-program", Category: category, Usage: "containers run `FILE`, a Linux build of this program", DefaultText: "this program", TakesFile: true},
	}
}

// WithRuntime calls work with what RuntimeFlags ask for. It holds the process
// to --memory, and shows the progress meanwhile.
func WithRuntime(c *cli.Context, work func(runner.Runtime) error) error {
	runtime, err := runtimeFrom(c)
	if err != nil {
		return err
	}
	cmp.Or(memory.Budget(runtime.Memory), memory.Default()).Enforce(inputBytes(c))
	display := newDisplay(c.App, c.Bool("quiet"))
	defer display.clear()
	runtime.Progress, runtime.Warn = display.progress, display.warn
	if name := FirstSet(c, hadoopFlags()); name != "" && runtime.Engine == "local" {
		display.warn(Dashed(name) + " has no effect without --engine hadoop")
	}
	return work(runtime)
}

// inputBytes returns the size of the local files that the arguments name, or 0 if any is something else.
func inputBytes(c *cli.Context) (size int64) {
	for _, name := range c.Args().Slice() {
		info, err := os.Stat(name)
		if err != nil || !info.Mode().IsRegular() {
			return 0
		}
		size += info.Size()
	}
	return size
}

// FirstSet returns the name of the first of the flags that is set, or "".
func FirstSet(c *cli.Context, flags []cli.Flag) string {
	for _, flag := range flags {
		if name := flag.Names()[0]; c.IsSet(name) {
			return name
		}
	}
	return ""
}

// Dashed returns a flag's name as it is typed.
func Dashed(name string) string { return "--"[:min(2, len(name))] + name }

func runtimeFrom(c *cli.Context) (r runner.Runtime, err error) {
	for _, name := range []string{"workers", "containers", "container-cores"} {
		if c.IsSet(name) && c.Int(name) < 1 {
			return r, fault.Inputf("--%s is %d: it must be 1 or more", name, c.Int(name))
		}
	}
	r = runner.Runtime{Workers: c.Int("workers"), Engine: c.String("engine"), Handoff: c.Int64("handoff"), Work: c.String("work"), DryRun: c.Bool("dry-run")}
	if c.IsSet("handoff") && r.Handoff == 0 {
		r.Handoff = 1 // the library takes 0 for the default
	}
	if r.Memory, err = sizeFlag(c, "memory"); err != nil {
		return r, err
	}
	r.Hadoop, err = hadoopFrom(c)
	return r, err
}

func hadoopFrom(c *cli.Context) (h runner.Hadoop, err error) {
	h = runner.Hadoop{
		Queue:          c.String("queue"),
		ContainerCores: c.Int("container-cores"),
		Containers:     c.Int("containers"),
		Program:        c.String("task-program"),
		Settings:       map[string]string{},
	}
	for _, setting := range c.StringSlice("D") {
		name, value, found := strings.Cut(setting, "=")
		if !found || name == "" {
			return h, fault.Inputf("-D is %q: write it like -D mapreduce.job.priority=HIGH", setting)
		}
		h.Settings[name] = value
	}
	h.ContainerMemory, err = sizeFlag(c, "container-memory")
	return h, err
}

// sizeFlag returns 0 if the flag is not set.
func sizeFlag(c *cli.Context, name string) (int64, error) {
	if !c.IsSet(name) {
		return 0, nil
	}
	size, err := memory.Parse(c.String(name))
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", name, err)
	}
	return int64(size), nil
}
