//go:build hadoop

package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/clustertest"
)

func kerf(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.Command("kerf", args...).CombinedOutput(); err != nil {
		t.Fatalf("kerf %q: %v\n%s", args, err, output)
	}
}

// startUntil starts kerf, in a process group as a shell would, and returns when
// it has submitted the job. The caller ends it.
func startUntil(t *testing.T, job string, args ...string) (driver *exec.Cmd, application string) {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	driver = exec.CommandContext(t.Context(), "kerf", args...)
	driver.Stderr, driver.SysProcAttr = log, &syscall.SysProcAttr{Setpgid: true}
	if err := errors.Join(driver.Start(), log.Close()); err != nil {
		t.Fatal(err)
	}
	clustertest.Await(t, job+" is submitted", func() bool {
		text, _ := os.ReadFile(log.Name())
		if match := regexp.MustCompile(job + ` is (application_\w+)\n`).FindSubmatch(text); match != nil {
			application = string(match[1])
		} else if regexp.MustCompile(`(?m)^kerf: [^w]|  writing$`).Match(text) {
			t.Fatalf("kerf ended early:\n%s", text)
		}
		return application != ""
	})
	return driver, application
}

// One run goes through it all, since each job takes seconds: its driver is killed
// in the middle of coarsening, and the next loses a DataNode as it starts.
func TestPartitionSurvivesFaultsOnCluster(t *testing.T) {
	fsys, dir, local := hdfsio.NewMux(t.Context()), clustertest.Dir(t), filepath.Join(t.TempDir(), "parts.tsv")
	t.Cleanup(func() { _ = fsys.Close() })
	edges, work, output := hdfsio.Join(dir, "edges.txt"), hdfsio.Join(dir, "work"), hdfsio.Join(dir, "parts.tsv")
	kerf(t, "generate", "social", "--vertices", "25000", "-o", edges)
	partition := []string{"partition", edges, "-k", "4", "--preset", "fast", "--memory", "512MiB", "--lane-edges", "100000"}
	kerf(t, append(partition, "-o", local)...)
	partition = append(partition, "-o", output, "--work", work, "--engine", "hadoop", "--handoff", "150000")

	driver, application := startUntil(t, "contract", partition...)
	second, _ := exec.Command("kerf", partition...).CombinedOutput()
	if !strings.Contains(string(second), "in use by another kerf") {
		t.Errorf("a second driver said: %s", second)
	}
	if err := driver.Process.Kill(); err != nil || driver.Wait() == nil {
		t.Fatal("the driver was not killed", err)
	}
	clustertest.Await(t, "the dead driver's application ends", func() bool { return clustertest.Lookup(t, application).FinalStatus != "UNDEFINED" })

	driver, _ = startUntil(t, "", partition...)
	clustertest.StopDataNode(t)
	if err := driver.Wait(); err != nil {
		log, _ := os.ReadFile(driver.Stderr.(*os.File).Name())
		t.Fatalf("%v\n%s", err, log)
	}
	got, err := hdfsio.ReadFile(fsys, output)
	if want, _ := os.ReadFile(local); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the result differs from the local engine's; error %v", err)
	}
	checkStages(t, fsys, work)
}

func checkStages(t *testing.T, fsys hdfsio.FS, work string) {
	journal, err := checkpoint.Status(fsys, work)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []struct {
		job, engine, state string
		maps               int64
	}{
		{"parse-edges", "hadoop", checkpoint.Reused, 2},
		{"cluster", "hadoop", checkpoint.Reused, 2},
		{"contract", "hadoop", "", 2},
		{"refine-subgraphs", "hadoop", checkpoint.Finished, 2},
	} {
		if !slices.ContainsFunc(journal.Stages, func(s checkpoint.Stage) bool {
			return s.Job == want.job && s.Engine == want.engine && strings.HasPrefix(s.State, want.state) && s.Counters["map tasks"] >= want.maps
		}) {
			t.Errorf("no stage is like %+v: %+v", want, journal.Stages)
		}
	}
	if left, err := fsys.List(hdfsio.Join(work, "_kerf", "scratch")); len(left) > 0 || err != nil {
		t.Errorf("%d temporary folders are left; error %v", len(left), err)
	}
}

// A terminal sends Ctrl-C to the whole group, and so to the Java process too.
func TestInterruptKillsTheApplicationOnCluster(t *testing.T) {
	driver, application := startUntil(t, "degrees", "job", "degrees", "../../testdata/social.txt", "-o", clustertest.Dir(t), "--engine", "hadoop", "--memory", "512MiB",
		"-Dyarn.app.mapreduce.am.scheduler.heartbeat.interval-ms=600000") // it would never end
	if err := syscall.Kill(-driver.Process.Pid, syscall.SIGINT); err != nil {
		t.Fatal(err)
	}
	if _ = driver.Wait(); driver.ProcessState.ExitCode() != 1 {
		t.Errorf("the driver ended with %v", driver.ProcessState)
	}
	if app := clustertest.Lookup(t, application); app.State != "KILLED" {
		t.Errorf("the application is %+v", app)
	}
}
