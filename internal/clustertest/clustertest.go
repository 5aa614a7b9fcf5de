// Package clustertest helps the tests that need the cluster of testdata/cluster.
// They have the build tag hadoop, and .ci/cluster runs them. The end of a test's name
// says which cluster it needs: OnCluster, WithKerberos, OnHosts, OnStock or WithChecks.
package clustertest

import (
	"crypto/rand"
	"os"
	"os/exec"
	"testing"
	"time"
)

// Dir returns a new folder's address on HDFS. The folder goes with the cluster.
// Its name has what a shell, a URL or Hadoop's lists would trip over.
func Dir(t testing.TB) string {
	t.Helper()
	if os.Getenv("KERF_CLUSTER") == "" { // never touch a cluster that is not the test's
		t.Fatal("this test needs its own cluster: run it under testdata/cluster/run")
	}
	return "hdfs:///tmp/" + rand.Text()[:8] + ` it's "é", 100%20 $(exit 1);#`
}

// Run runs one of the cluster's commands, such as hadoop or daemon, and returns its output.
func Run(t testing.TB, command string, args ...string) string {
	t.Helper()
	Dir(t)
	output, err := exec.Command(command, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", command, args, err, output)
	}
	return string(output)
}

// StopDataNode kills one of the two DataNodes until the test ends.
func StopDataNode(t testing.TB) {
	t.Helper()
	Run(t, "daemon", "stop", "datanode2")
	t.Cleanup(func() { Run(t, "daemon", "start", "datanode2") })
}

// Await waits until done returns true. Its limit only keeps a broken test from hanging.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
