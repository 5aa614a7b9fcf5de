package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/kerf/kerf/runner"
)

// plainInterval is how often a log that is not a terminal hears of a long job.
const plainInterval = 10 * time.Second

// display shows progress and warnings: a bar on a terminal, plain lines elsewhere.
type display struct {
	out   io.Writer
	quiet bool
	bar   *progressbar.ProgressBar // nil unless out is a terminal

	mu    sync.Mutex
	shown runner.Progress
}

func newDisplay(out io.Writer, quiet bool) *display {
	d := &display{out: out, quiet: quiet}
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
	case d.bar != nil:
		if sameStage && waited < 50*time.Millisecond {
			return
		}
		d.bar.Describe(fmt.Sprintf("%6.1f s  %-28s %-10s", p.Elapsed.Seconds(), p.Stage, p.Job))
		// A bar that reaches its end stops drawing, and this one serves every job.
		_ = d.bar.Set(min(99, 100*p.Done/max(1, p.Total)))
	case !sameStage:
		fmt.Fprintf(d.out, "%7.2f s  %s\n", p.Elapsed.Seconds(), p.Stage)
	case waited >= plainInterval:
		fmt.Fprintf(d.out, "%7.2f s  %s: %s, %d of %d tasks\n", p.Elapsed.Seconds(), p.Stage, p.Job, p.Done, p.Total)
	default:
		return
	}
	d.shown = p
}

func (d *display) warn(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.clear()
	fmt.Fprintln(d.out, "kerf: warning:", message)
}

func (d *display) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}
