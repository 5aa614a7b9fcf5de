//go:build hadoop

package hadoop

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/clustertest"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/mr"
)

type probeParams struct {
	// Mishap is what befalls the tasks with index 2 or more, in Phase.
	Mishap, Phase string
}

func (p *probeParams) suffer(t *mr.Task, phase string) error {
	firstAttempt := strings.HasSuffix(os.Getenv("KERF_TASK"), "_0")
	switch {
	case t.Index() < 2:
	case p.Mishap == "kill" && firstAttempt && t.Index()%2 == len(phase)%2:
		return syscall.Kill(os.Getpid(), syscall.SIGKILL)
	case phase != p.Phase:
	case p.Mishap == "refuse":
		return fmt.Errorf("line %d is wrong: %w", t.Index(), mr.ErrBadInput)
	case p.Mishap == "fail":
		return errors.New("the disk is on fire")
	case p.Mishap == "hang":
		time.Sleep(time.Hour)
	}
	return nil
}

// probe's output changes with any change in the order of keys or values.
var probe = mr.Register(mr.MapReduce[probeParams, int, string, string]{
	Name: "probe",
	Map: func(t *mr.Task, p *probeParams, sizes mr.Split[int], emit func(string, string)) error {
		for size := range sizes.All() {
			for i, key := range []string{"", "\x00", "\x00\x00", "\x00\xff", "\xff", "a\tb\n", "", strconv.Itoa(t.Index())} {
				emit(key, fmt.Sprint(t.Index(), i))
			}
			emit("large", strings.Repeat(strconv.Itoa(t.Index()), size))
			t.Count("records, read", 1)
		}
		return p.suffer(t, mapPhase)
	},
	Reducers: func(*probeParams) int { return 20 }, // some get nothing
	Reduce: func(t *mr.Task, p *probeParams, key string, values iter.Seq[string], emit func(string)) error {
		emit(fmt.Sprintf("%d %q %x", t.Index(), key, crc32.ChecksumIEEE([]byte(strings.Join(slices.Collect(values), "|")))))
		return p.suffer(t, reducePhase)
	},
})

type testEngine struct {
	*Engine
	application string
}

// start returns an engine whose tasks, unless told otherwise, run inside the
// application master. That saves starting containers where they are not the point.
func start(t *testing.T, options Options) *testEngine {
	e := new(testEngine)
	options.Dir, options.ContainerMemory = clustertest.Dir(t), 1<<30
	if options.Containers == 0 {
		options.Containers, options.Settings = 1, map[string]string{"mapreduce.job.ubertask.enable": "true"}
	}
	watch := options.Watch
	options.Watch = func(application, state string) {
		if e.application = application; watch != nil {
			watch(application, state)
		}
	}
	var err error
	if e.Engine, err = New(options); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		fsys := hdfsio.NewMux(context.Background())
		closeErr := e.Close()
		if left, err := fsys.List(options.Dir); len(left) > 0 || errors.Join(closeErr, err, fsys.Close()) != nil {
			t.Errorf("Close left %d files; errors %v, %v", len(left), closeErr, err)
		}
	})
	return e
}

func runProbe(ctx context.Context, e mr.Engine, params probeParams, sizes ...int) ([]string, mr.Counters, error) {
	output, counters, err := probe.Run(ctx, e, &params, mr.FromValues(sizes...))
	if err != nil {
		return nil, nil, err
	}
	defer output.Release()
	lines, err := output.Collect()
	return lines, counters, err
}

// One value is larger than the sort buffer, and a mapper and a reducer die by SIGKILL.
func TestKilledTasksChangeNothingOnCluster(t *testing.T) {
	sizes := []int{0, 3 << 20, 1, pieceBytes, 7}
	want, _, err := runProbe(t.Context(), mr.NewLocal(mr.LocalOptions{}), probeParams{}, sizes...)
	if err != nil {
		t.Fatal(err)
	}
	e := start(t, Options{Containers: 2, ContainerCores: 2, Queue: "batch", Settings: map[string]string{"mapreduce.task.io.sort.mb": "2", "mapreduce.job.tags": "probed"}})
	got, counters, err := runProbe(t.Context(), e, probeParams{Mishap: "kill"}, sizes...)
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q; error %v", got, want, err)
	}
	if counters["records, read"] != 5 || counters[engine.MapTasks] != 5 || counters[engine.Retries] < 3 || counters[engine.ShuffleBytes] < 3<<20 {
		t.Errorf("counters: %v", counters)
	}
	if app := clustertest.Lookup(t, e.application); !strings.HasSuffix(app.Queue, "batch") || app.ApplicationTags != "probed" {
		t.Errorf("the queue or the setting did not reach YARN: %+v", app)
	}
}

func TestTaskErrorsReachTheDriverOnCluster(t *testing.T) {
	e := start(t, Options{})
	_, _, err := runProbe(t.Context(), e, probeParams{"refuse", mapPhase}, 1, 1, 1, 1)
	if !errors.Is(err, mr.ErrBadInput) || err.Error() != "line 2 is wrong: bad input" {
		t.Errorf("got %v, want the first task's refusal", err)
	}
	if app := clustertest.Lookup(t, e.application); app.FinalStatus != "SUCCEEDED" {
		t.Errorf("bad input failed an attempt, which Hadoop would repeat: %+v", app)
	}
	_, _, err = runProbe(t.Context(), e, probeParams{"fail", reducePhase}, 1)
	if err == nil || errors.Is(err, mr.ErrBadInput) || !strings.Contains(err.Error(), "the disk is on fire ("+e.application) {
		t.Errorf("got %v, want the task's own error and the application", err)
	}
}

func TestCancellingKillsTheApplicationOnCluster(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e := start(t, Options{Watch: func(_, state string) {
		if state == "running" {
			cancel()
		}
	}})
	if _, _, err := runProbe(ctx, e, probeParams{"hang", mapPhase}, 1, 1, 1); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if app := clustertest.Lookup(t, e.application); app.State != "KILLED" {
		t.Errorf("the application is %+v", app)
	}
}
