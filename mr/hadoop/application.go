package hadoop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/hdfsio"
)

var errOutgrown = errors.New("a task outgrew its container")

// memoryKill matches what a NodeManager says of a container that it ends.
var memoryKill = regexp.MustCompile(`(?i)beyond (?:the ')?(physical|virtual)'? memory limits?\. (Current usage: .*? virtual memory used)`)

// signalKill matches a death by SIGKILL, which is all that shows when cgroups enforce the limit.
var signalKill = regexp.MustCompile(`(status|code is) 137\b`)

var stackFrame = regexp.MustCompile(` at [\w.$/<>]+\([^)]*\)`)

// application follows one submission of a job.
type application struct {
	job *job
	id  string
	// lastFailure is what the application master said of the last attempt that failed.
	lastFailure string
}

// submit runs the job's application to its end, or until errOutgrown.
func (j *job) submit(ctx context.Context) error {
	return j.engine.request(ctx, "run", j.settings(), (&application{job: j}).hear)
}

func (a *application) hear(event event) error {
	j, options := a.job, a.job.engine.options
	switch state := strings.ToLower(event[2]); event.kind() {
	case "progress":
		a.id = event[1]
		options.Watch(a.id, state)
		// Hadoop counts the first 5% for setting up and the last 5% for cleaning up.
		share, _ := strconv.ParseFloat(event[3], 64)
		j.progress(min(max(0, (share-0.05)/0.9), 1))
	case "no master":
		options.Warn(fmt.Sprintf("%s is still waiting for its application master in the queue %s: %s", event[1], event[2], cmp.Or(event[3], "YARN gives no reason")))
	case "no container":
		options.Warn(fmt.Sprintf("%s is still waiting for a container of %d MiB: %s", event[1], j.size.mebibytes, j.whyNoContainer(event[2], event.number(3))))
	case "attempt failed":
		if event[1] == a.id {
			return a.attemptFailed(event[2], event[3])
		}
	case "ended":
		options.Watch(event[1], state)
		if state == "failed" {
			return fmt.Errorf("%s (%s failed)", cmp.Or(a.lastFailure, j.lastTaskError(), event[3]), event[1])
		} else if state != "succeeded" {
			return fmt.Errorf("%s was %s: %s", event[1], state, event[3])
		}
	}
	return nil
}

func (j *job) whyNoContainer(queue string, mostFree int) string {
	if mostFree < j.size.mebibytes {
		return fmt.Sprintf("no node has more than %d MiB free: wait, or lower --container-memory", mostFree)
	}
	return fmt.Sprintf("a node has the memory, so the limits of the queue %s or the lack of %d cores hold it back: wait, or choose another --queue", queue, j.size.cores)
}

// attemptFailed notes the failures that a task cannot report itself.
func (a *application) attemptFailed(attempt, diagnostics string) error {
	j := a.job
	switch kill := memoryKill.FindStringSubmatch(diagnostics); {
	case j.size.mayGrow && (kill != nil || signalKill.MatchString(diagnostics)):
		return errOutgrown
	case kill != nil:
		a.lastFailure = fmt.Sprintf("YARN killed a task for its %s memory in a container of %d MiB (%s): raise --container-memory, or if YARN has no larger, lower --memory",
			strings.ToLower(kill[1]), j.size.mebibytes, kill[2])
	case strings.Contains(diagnostics, "taskTimedOut: true"), strings.Contains(diagnostics, "Timed out after"):
		a.lastFailure = "a task did nothing for as long as mapreduce.task.timeout allows"
	case strings.Contains(diagnostics, "kerf.Child.run"): // the bridge has left the reason in a file
		a.lastFailure = ""
		return nil
	default:
		a.lastFailure = fmt.Sprintf("%.600s", stackFrame.ReplaceAllString(diagnostics, ""))
	}
	j.engine.options.Warn(fmt.Sprintf("%s failed: %s", attempt, a.lastFailure))
	return nil
}

// lastTaskError returns why the last failed attempt failed, or "" if it left no report.
func (j *job) lastTaskError() string {
	dir := hdfsio.Join(j.spec.Dir, errorsDir)
	reports, _ := j.engine.fs.List(dir)
	reports = slices.DeleteFunc(reports, func(report fs.FileInfo) bool { return report.Size() == 0 })
	if len(reports) == 0 {
		return ""
	}
	last := slices.MaxFunc(reports, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	text, _ := hdfsio.ReadFile(j.engine.fs, hdfsio.Join(dir, last.Name()))
	return strings.TrimSpace(string(text))
}
