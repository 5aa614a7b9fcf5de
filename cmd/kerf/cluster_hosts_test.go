//go:build hadoop

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/clustertest"
)

// comparedRun is a partition of a graph on HDFS, whose result must be the local engine's.
type comparedRun struct {
	args          []string
	local, output string
}

func newComparedRun(t *testing.T, options ...string) comparedRun {
	dir := clustertest.Dir(t)
	edges := hdfsio.Join(dir, "edges.txt")
	r := comparedRun{local: filepath.Join(t.TempDir(), "parts.tsv"), output: hdfsio.Join(dir, "parts.tsv")}
	kerf(t, "generate", "social", "--vertices", "25000", "-o", edges)
	kerf(t, "partition", edges, "-k", "32", "-o", r.local)
	r.args = append([]string{"partition", edges, "-k", "32", "-o", r.output, "--engine", "hadoop", "--handoff", "150000"}, options...)
	return r
}

func (r comparedRun) check(t *testing.T) {
	fsys := hdfsio.NewMux(t.Context())
	defer func() { _ = fsys.Close() }()
	got, err := hdfsio.ReadFile(fsys, r.output)
	if want, _ := os.ReadFile(r.local); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the result differs from the local engine's; error %v", err)
	}
}

func TestDefaultsWorkOnStock(t *testing.T) {
	r := newComparedRun(t)
	if said, err := exec.Command("kerf", r.args...).CombinedOutput(); err != nil || !bytes.Contains(said, []byte("refine is done")) || bytes.Contains(said, []byte("failed")) {
		t.Fatalf("%v\n%s", err, said)
	}
	r.check(t)
}

// frozenTask is the process of an attempt, which a test has stopped.
type frozenTask struct {
	pid             int
	attempt, worker string
}

// freezeTask waits for an attempt whose id matches. The cluster has process ids
// of its own, so every process that shows here is the test's.
func freezeTask(t *testing.T, pattern string) frozenTask {
	t.Helper()
	attempt, host := regexp.MustCompile(`KERF_TASK=\w+ \d+ (`+pattern+")\x00"), regexp.MustCompile(`NM_HOST=worker(\d)`)
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		names, _ := filepath.Glob("/proc/[0-9]*/comm")
		for _, name := range names {
			if program, _ := os.ReadFile(name); string(program) != "kerf-task\n" {
				continue
			}
			environment, _ := os.ReadFile(filepath.Join(filepath.Dir(name), "environ"))
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(name)))
			if id := attempt.FindSubmatch(environment); id != nil && syscall.Kill(pid, syscall.SIGSTOP) == nil {
				return frozenTask{pid, string(id[1]), string(host.FindSubmatch(environment)[1])}
			}
		}
	}
	t.Fatalf("no attempt was like %s", pattern)
	return frozenTask{}
}

// First a task is held until Hadoop starts a second attempt, and the two go on
// together. Then a host is lost, with a running reducer, map outputs and blocks.
func TestPartitionSurvivesOverlapAndALostHostOnHosts(t *testing.T) {
	r := newComparedRun(t, "--containers", "3")
	driver, application := startUntil(t, "gather-edges", r.args...)
	log := func() string { text, _ := os.ReadFile(driver.Stderr.(*os.File).Name()); return string(text) }
	first := freezeTask(t, strings.Replace(application, "application", "attempt", 1)+`_r_\d+_0`)
	second := freezeTask(t, strings.TrimSuffix(first.attempt, "0")+"1")
	for _, task := range []frozenTask{first, second} {
		if err := syscall.Kill(task.pid, syscall.SIGCONT); err != nil {
			t.Fatalf("%s did not overlap with the other attempt: %v", task.attempt, err)
		}
	}

	contracting := regexp.MustCompile(`contract is application(\w+)\n`)
	clustertest.Await(t, "contract is submitted", func() bool { return contracting.MatchString(log()) })
	victim := freezeTask(t, "attempt"+contracting.FindStringSubmatch(log())[1]+`_r_\w+`)
	clustertest.Run(t, "worker", "lose", victim.worker)
	t.Cleanup(func() { clustertest.Run(t, "worker", "restore", victim.worker) })
	if err := driver.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, log())
	}
	t.Log(log())
	r.check(t)
}
