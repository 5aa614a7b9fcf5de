//go:build hadoop

package main

import (
	"context"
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

// containerFlags say how a script's jobs run. On one host their tasks run inside the application
// master, through the same bridge and sort, in about half the time that containers of their own take.
func containerFlags() []string {
	if os.Getenv("KERF_CLUSTER_HOSTS") == "0" {
		return []string{"--containers", "1", "-Dmapreduce.job.ubertask.enable=true"}
	}
	return []string{"--containers", "2"}
}

func TestScriptsOnCluster(t *testing.T) { runClusterScripts(t, "testdata/hadoop") }

func TestMoreScriptsOnHosts(t *testing.T) { runClusterScripts(t, "testdata/hadoop/hosts") }

// runClusterScripts runs a folder of scripts. There $HDFS is a new folder on the
// cluster, and besides exits a script has the command both-engines.
func runClusterScripts(t *testing.T, dir string) {
	testscript.Run(t, testscript.Params{
		Dir:  dir,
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
	fsys := hdfsio.NewMux(context.Background())
	defer func() { ts.Check(fsys.Close()) }()
	local, cluster := filepath.Join(dir, "result"), hdfsio.Join(ts.Getenv("HDFS"), filepath.Base(dir), "result")
	command, rest := []string{args[1], "--memory", "512MiB"}, args[2:]
	ts.Check(ts.Exec("kerf", slices.Concat(command, rest, []string{"-o", local})...))
	ts.Check(ts.Exec("kerf", slices.Concat(command, []string{"--engine", "hadoop", "--handoff", "0", "--work", dir}, containerFlags(), rest, []string{"-o", cluster})...))
	if !slices.Equal(readTree(ts, fsys, local), readTree(ts, fsys, cluster)) {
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
func readTree(ts *testscript.TestScript, fsys hdfsio.FS, root string) (files []string) {
	info, err := fsys.Stat(root)
	ts.Check(err)
	if !info.IsDir() {
		content, err := hdfsio.ReadFile(fsys, root)
		ts.Check(err)
		return []string{string(content)}
	}
	entries, err := fsys.List(root)
	ts.Check(err)
	for _, entry := range entries {
		files = append(append(files, entry.Name()), readTree(ts, fsys, hdfsio.Join(root, entry.Name()))...)
	}
	return files
}
