//go:build hadoop

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/clustertest"
)

// quickFlags run a job's tasks inside its application master, through the same
// bridge and sort, in about half the time that containers of their own take.
var quickFlags = []string{"--containers", "1", "-Dmapreduce.job.ubertask.enable=true"}

// TestScriptsOnCluster runs testdata/hadoop. There $HDFS is a new folder on the
// cluster, and besides exits a script has the command both-engines.
func TestScriptsOnCluster(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/hadoop",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "both-engines": bothEngines},
		Setup: func(env *testscript.Env) error {
			for _, name := range []string{"HADOOP_CONF_DIR", "JAVA_HOME", "KERF_CLUSTER", "KERF_CLUSTER_JARS"} {
				env.Setenv(name, os.Getenv(name))
			}
			env.Setenv("HDFS", clustertest.Dir(t))
			return nil
		},
	})
}

// bothEngines runs "both-engines JOB,JOB... COMMAND ARG...", a kerf command
// without its -o, on each engine. It checks that the two outputs, files or
// folders, have the same bytes, and that the named jobs ran on YARN. Every job
// does unless ARG has a --handoff, and each takes seconds.
func bothEngines(ts *testscript.TestScript, _ bool, args []string) {
	dir, err := os.MkdirTemp(ts.Getenv("WORK"), "engines")
	ts.Check(err)
	command, rest := []string{args[1], "--memory", "512MiB"}, args[2:]
	ts.Check(ts.Exec("kerf", slices.Concat(command, rest, []string{"-o", filepath.Join(dir, "local")})...))
	ts.Check(ts.Exec("kerf", slices.Concat(command, []string{"--engine", "hadoop", "--handoff", "0", "--work", dir}, quickFlags, rest, []string{"-o", filepath.Join(dir, "hadoop")})...))
	if !slices.Equal(readTree(ts, filepath.Join(dir, "local")), readTree(ts, filepath.Join(dir, "hadoop"))) {
		ts.Fatalf("the engines' outputs differ")
	}
	journal, err := checkpoint.Status(hdfsio.Local(), dir)
	ts.Check(err)
	for job := range strings.SplitSeq(args[0], ",") {
		if !slices.ContainsFunc(journal.Stages, func(s checkpoint.Stage) bool { return s.Job == job && s.Engine == "hadoop" }) {
			ts.Fatalf("the job %s did not run on YARN: %+v", job, journal.Stages)
		}
	}
}

// readTree returns the name and the content of each file at or below root.
func readTree(ts *testscript.TestScript, root string) (files []string) {
	ts.Check(filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, strings.TrimPrefix(name, root), ts.ReadFile(name))
		}
		return err
	}))
	return files
}
