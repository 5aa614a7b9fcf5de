//go:build hadoop

package hadoop

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/clustertest"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/mr"
)

type stretch struct{ Extent hdfsio.Extent }

func (s stretch) Location() hdfsio.Extent { return s.Extent }

type surroundings struct {
	Host, Broadcast string
	SeesDriver      bool
}

var lookAround = mr.RegisterMap(mr.MapOnly[string, stretch, surroundings]{
	Name: "look-around",
	Map: func(_ *mr.Task, driversFile *string, _ mr.Split[stretch], emit func(surroundings)) error {
		host, hostErr := os.Hostname()
		broadcast, err := filepath.EvalSymlinks(paramsFile)
		_, unseen := os.Stat(*driversFile)
		emit(surroundings{host, broadcast, unseen == nil})
		return errors.Join(hostErr, err)
	},
})

// A file with one copy is on the host that wrote it.
func TestTasksRunNearTheirBlocksOnStock(t *testing.T) {
	clustertest.Dir(t)
	writers := []string{"3", "1", "2", "2", "3", "1"}
	var input []stretch
	for _, worker := range writers {
		input = append(input, stretch{hdfsio.Extent{Path: "hdfs:///near/" + worker, Length: 10}})
	}
	clustertest.Run(t, "hadoop", "fs", "-mkdir", "/near")
	for _, worker := range writers[:3] {
		clustertest.Run(t, "worker", "exec", worker, "hadoop", "fs", "-Ddfs.replication=1", "-put", "/etc/hosts", "/near/"+worker)
	}
	seen, err := lookAround.Collect(t.Context(), start(t, Options{Containers: len(writers)}), new(t.TempDir()), mr.FromValues(input...))
	if err != nil {
		t.Fatal(err)
	}
	copies := map[surroundings]bool{}
	for i, s := range seen {
		if copies[s] = true; s.Host != "worker"+writers[i] || s.SeesDriver {
			t.Errorf("the task of worker%s's block found %+v", writers[i], s)
		}
	}
	if len(copies) != 3 {
		t.Errorf("want one copy of the broadcast on each host, got %v", copies)
	}
}

var sumLengths = mr.Register(mr.MapReduce[int, int, []byte, int]{
	Name: "sum-lengths",
	Map: func(_ *mr.Task, mebibytes *int, _ mr.Split[int], emit func(string, []byte)) error {
		for range *mebibytes {
			emit("", make([]byte, 1<<20))
		}
		return nil
	},
	Reduce: func(_ *mr.Task, _ *int, _ string, values iter.Seq[[]byte], emit func(int)) error {
		sum := 0
		for value := range values {
			sum += len(value)
		}
		emit(sum)
		return nil
	},
})

// A map's output is fetched into the heap if it is under a quarter of the buffer.
// The first size is the largest such with Hadoop's share of the heap, the second with ours.
func TestReducersHaveHeapEnoughOnStock(t *testing.T) {
	const maps = 8
	e := start(t, Options{Containers: maps, Settings: map[string]string{"mapreduce.reduce.maxattempts": "1"}})
	for _, mebibytes := range []int{53, 38} {
		if sums, err := sumLengths.Collect(t.Context(), e, &mebibytes, mr.FromValues(make([]int, maps)...)); err != nil || sums[0] != maps*mebibytes<<20 {
			t.Errorf("with outputs of %d MiB: got %v, error %v", mebibytes, sums, err)
		}
	}
}

func TestAFullBudgetIsNotKilledWithChecks(t *testing.T) {
	for _, mebibytes := range []int{256, 1536} {
		e := start(t, Options{Containers: 1, TaskMemory: int64(mebibytes) << 20})
		if counters := likeLocal(t, e, probeParams{Mishap: "hold", Phase: mapPhase, Mebibytes: mebibytes * 7 / 8}, 1, 1, 1); counters[engine.Retries] > 0 || e.warnings != "" {
			t.Errorf("in %d MiB: counters %v, warnings %q", mebibytes, counters, e.warnings)
		}
	}
}

func TestContainersGrowOrTheKillIsExplainedWithChecks(t *testing.T) {
	greedy := probeParams{Mishap: "hold", Phase: mapPhase, Mebibytes: 2100}
	e := start(t, Options{Containers: 1, TaskMemory: 8 << 30})
	if likeLocal(t, e, greedy, 1, 1, 1); !strings.Contains(e.warnings, "needs more than containers of 2048 MiB") {
		t.Errorf("the warnings are %q", e.warnings)
	}
	e = start(t, Options{Containers: 1, ContainerMemory: 2 << 30, Settings: map[string]string{"mapreduce.map.maxattempts": "2"}})
	if _, _, err := runProbe(t.Context(), e, greedy, 1, 1, 1); !regexp.MustCompile("YARN killed a task .* of 2048 MiB .*raise --container-memory").MatchString(fmt.Sprint(err)) {
		t.Errorf("got %v", err)
	}
}

// A task may take long, as long as it computes.
func TestOnlyAnIdleTaskTimesOutOnHosts(t *testing.T) {
	e := start(t, Options{Containers: 1, Settings: map[string]string{
		"mapreduce.task.timeout": "20000", "mapreduce.task.timeout.check-interval-ms": "500", "mapreduce.task.progress-report.interval": "500", "mapreduce.map.maxattempts": "2",
	}})
	if counters := likeLocal(t, e, probeParams{Mishap: "compute", Phase: mapPhase}, 1, 1, 1); counters[engine.Retries] > 0 {
		t.Errorf("a busy task was ended: %s", e.warnings)
	}
	if _, _, err := runProbe(t.Context(), e, probeParams{Mishap: "hang", Phase: mapPhase}, 1, 1, 1); !strings.Contains(fmt.Sprint(err), "mapreduce.task.timeout") {
		t.Errorf("got %v", err)
	}
}

// One task cannot go on until Hadoop has started a second attempt beside it. Both then commit.
func TestOverlappingAttemptsChangeNothingOnHosts(t *testing.T) {
	e := start(t, Options{Containers: 3})
	for _, phase := range []string{mapPhase, reducePhase} {
		params := probeParams{Mishap: "overlap", Phase: phase, Dir: clustertest.Dir(t)}
		counters := likeLocal(t, e, params, 1, 2, 3)
		if attempts, err := e.fs.List(hdfsio.Join(params.Dir, phase)); len(attempts) != 2 || counters["records, read"] != 3 {
			t.Errorf("%d attempts met in the %s phase, error %v; counters %v", len(attempts), phase, err, counters)
		}
	}
}

func TestAWaitIsExplainedOnHosts(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var e *testEngine
	e = start(t, Options{Containers: 1, Queue: "narrow", Settings: map[string]string{"kerf.patience": "5"}, Watch: func(string, string) {
		if strings.Contains(e.warnings, "a container") {
			cancel()
		}
	}})
	if _, _, err := runProbe(ctx, e, probeParams{}, 1); !errors.Is(err, context.Canceled) || !strings.Contains(e.warnings, "the limits of the queue root.narrow") {
		t.Errorf("got %v, and the warnings %q", err, e.warnings)
	}
}
