//go:build hadoop

package hadoop

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"os"
	"path/filepath"
	"runtime"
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
	Mebibytes     int    // to hold
	Dir           string // where attempts meet
}

// meet returns once two attempts are in it together.
func meet(fsys hdfsio.FS, dir string) error {
	if err := fsys.MkdirAll(hdfsio.Join(dir, os.Getenv("KERF_TASK"))); err != nil {
		return err
	}
	for {
		if attempts, err := fsys.List(dir); len(attempts) > 1 || err != nil {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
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
	case p.Mishap == "compute":
		for began := time.Now(); time.Since(began) < 25*time.Second; {
			runtime.Gosched()
		}
	case p.Mishap == "hold":
		held := bytes.Repeat([]byte{1}, p.Mebibytes<<20)
		time.Sleep(10 * time.Second) // a NodeManager looks every 3 s
		runtime.KeepAlive(held)
	case p.Mishap == "overlap" && t.Index() == 2:
		return meet(t.FS(), hdfsio.Join(p.Dir, phase))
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
	warnings    string
}

// start returns an engine whose tasks, unless told otherwise, run inside the
// application master. That saves starting containers where they are not the point.
func start(t *testing.T, options Options) *testEngine {
	e := new(testEngine)
	options.Dir, options.Warn = clustertest.Dir(t), func(message string) { e.warnings += message + "\n" }
	options.TaskMemory = cmp.Or(options.TaskMemory, 512<<20)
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

// likeLocal runs the probe, and checks it against a local run without the mishap.
func likeLocal(t *testing.T, e mr.Engine, params probeParams, sizes ...int) mr.Counters {
	t.Helper()
	want, _, err := runProbe(t.Context(), mr.NewLocal(mr.LocalOptions{}), probeParams{}, sizes...)
	if err != nil {
		t.Fatal(err)
	}
	got, counters, err := runProbe(t.Context(), e, params, sizes...)
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q; error %v", got, want, err)
	}
	return counters
}

// One value is larger than the sort buffer, and a mapper and a reducer die by SIGKILL.
func TestKilledTasksChangeNothingOnCluster(t *testing.T) {
	e := start(t, Options{Containers: 2, ContainerCores: 2, Queue: "batch", Settings: map[string]string{"mapreduce.task.io.sort.mb": "2", "mapreduce.job.tags": "probed"}})
	counters := likeLocal(t, e, probeParams{Mishap: "kill"}, 0, 3<<20, 1, pieceBytes, 7)
	if counters["records, read"] != 5 || counters[engine.MapTasks] != 5 || counters[engine.Retries] < 3 || counters[engine.ShuffleBytes] < 3<<20 {
		t.Errorf("counters: %v", counters)
	}
	if app := clustertest.Lookup(t, e.application); !strings.HasSuffix(app.Queue, "batch") || app.ApplicationTags != "probed" {
		t.Errorf("the queue or the setting did not reach YARN: %+v", app)
	}
	if history := clustertest.History(t, e.application); !strings.Contains(history, `{"name":"records, read","displayName":"records, read","value":5}`) {
		t.Errorf("Hadoop's history lacks the counter: %s", history)
	}
}

// Tasks have no ticket, so only a delegation token can let them into HDFS.
func TestTasksUseTokensWithKerberos(t *testing.T) {
	t.Setenv("KRB5CCNAME", "absent")
	t.Setenv("KRB5_CLIENT_KTNAME", filepath.Join(os.Getenv("KERF_CLUSTER"), "guest.keytab"))
	e := start(t, Options{Containers: 1})
	likeLocal(t, e, probeParams{}, 3<<20, 1)
}

func TestTaskErrorsReachTheDriverOnCluster(t *testing.T) {
	e := start(t, Options{})
	_, _, err := runProbe(t.Context(), e, probeParams{Mishap: "refuse", Phase: mapPhase}, 1, 1, 1, 1)
	if !errors.Is(err, mr.ErrBadInput) || err.Error() != "line 2 is wrong: bad input" {
		t.Errorf("got %v, want the first task's refusal", err)
	}
	if app := clustertest.Lookup(t, e.application); app.FinalStatus != "SUCCEEDED" {
		t.Errorf("bad input failed an attempt, which Hadoop would repeat: %+v", app)
	}
	_, _, err = runProbe(t.Context(), e, probeParams{Mishap: "fail", Phase: reducePhase}, 1)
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
	if _, _, err := runProbe(ctx, e, probeParams{Mishap: "hang", Phase: mapPhase}, 1, 1, 1); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if app := clustertest.Lookup(t, e.application); app.State != "KILLED" {
		t.Errorf("the application is %+v", app)
	}
}
