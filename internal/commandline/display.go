package commandline

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/internal/terminal"
	"github.com/kerf/kerf/runner"
)

// plainInterval is how often a long job's progress is printed when there is no terminal.
const plainInterval = 10 * time.Second

// display shows progress and warnings: a bar on a terminal, plain lines elsewhere.
type display struct {
	name  string // the program's
	out   io.Writer
	quiet bool
	bar   *progressbar.ProgressBar // nil unless out is a terminal

	mu    sync.Mutex
	shown runner.Progress
}

// Warner returns a function that shows warnings, for a command that has no progress.
func Warner(app *cli.App) func(message string) { return newDisplay(app, true).warn }

func newDisplay(app *cli.App, quiet bool) *display {
	out := app.ErrWriter
	d := &display{name: app.Name, out: out, quiet: quiet}
	if file, ok := out.(*os.File); ok && !quiet && term.IsTerminal(int(file.Fd())) {
		d.bar = progressbar.NewOptions(100,
			progressbar.OptionSetWriter(out),
			progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionUseANSICodes(true))
	}
	return d
}

func (d *display) progress(p runner.Progress) {
	d.mu.Lock()
	defer d.mu.Unlock()
	sameStage, waited := p.Stage == d.shown.Stage, p.Elapsed-d.shown.Elapsed
	switch {
	case d.quiet:
		return
	case p.Reused:
		d.linef(p, "%s: %s was finished by an earlier run", p.Stage, p.Job)
	case p.Application != "" && p.Counters != nil:
		d.linef(p, "%s: %s is done: %s", p.Stage, p.Job, CountersText(p.Counters))
	case p.Application != "" && p.Application != d.shown.Application:
		d.linef(p, "%s: %s is %s", p.Stage, p.Job, p.Application)
	case d.bar != nil:
		if sameStage && waited < 50*time.Millisecond {
			return
		}
		d.bar.Describe(fmt.Sprintf("%6.1f s  %-28s %-10s", p.Elapsed.Seconds(), terminal.Printable(p.Stage), p.Job+waiting(p)))
		// A bar that reaches its end stops drawing, and this one serves every job.
		_ = d.bar.Set(min(99, 100*p.Done/max(1, p.Total)))
	case !sameStage:
		d.linef(p, "%s", p.Stage)
	case waited >= plainInterval:
		d.linef(p, "%s: %s, %d of %d tasks%s", p.Stage, p.Job, p.Done, p.Total, waiting(p))
	default:
		return
	}
	d.shown = p
}

func (d *display) linef(p runner.Progress, format string, args ...any) {
	d.clear()
	fmt.Fprintf(d.out, "%7.2f s  %s\n", p.Elapsed.Seconds(), terminal.Printable(fmt.Sprintf(format, args...)))
}

func waiting(p runner.Progress) string {
	if p.ApplicationState == "accepted" {
		return " (waiting for YARN)"
	}
	return ""
}

// CountersText lists the counters that are not 0, in order of name.
func CountersText(counters map[string]int64) string {
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(counters)) {
		if counters[name] != 0 {
			texts = append(texts, name+" "+report.Grouped(counters[name]))
		}
	}
	return strings.Join(texts, "; ")
}

func (d *display) warn(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.clear()
	fmt.Fprintln(d.out, d.name+": warning:", terminal.Printable(message))
}

func (d *display) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}
