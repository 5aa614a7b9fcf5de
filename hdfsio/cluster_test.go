//go:build hadoop

package hdfsio

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/clustertest"
	"github.com/kerf/kerf/internal/fault"
)

func connect(t *testing.T) *Mux {
	fsys := NewMux(t.Context())
	t.Cleanup(func() { _ = fsys.Close() })
	return fsys
}

func TestConformsOnCluster(t *testing.T) { conform(t, connect(t), clustertest.Dir(t)) }

func TestDataNodeStopsOnCluster(t *testing.T) {
	fsys, dir, content := connect(t), clustertest.Dir(t), noise(9<<20)
	mustPut(t, fsys, Join(dir, "before"), content)
	file, err := fsys.Open(Join(dir, "before"), 0)
	if err != nil {
		t.Fatal(err)
	}
	start := make([]byte, 1000)
	if _, err := io.ReadFull(file, start); err != nil {
		t.Fatal(err)
	}
	clustertest.StopDataNode(t)
	mustPut(t, fsys, Join(dir, "after"), content) // while the NameNode still offers the dead one
	if rest, err := io.ReadAll(file); err != nil || !bytes.Equal(append(start, rest...), content) {
		t.Errorf("a file that was open reads wrong, error %v", err)
	}
	wantContent(t, fsys, Join(dir, "after"), content)
	if info, err := fsys.Stat(Join(dir, "after")); err != nil || status(info).GetBlockReplication() != 2 {
		t.Errorf("the file is not set to be copied twice, error %v", err)
	}
}

// Nothing listens on port 1 in the cluster's network namespace.
func TestNameServiceSkipsADeadNameNodeOnCluster(t *testing.T) {
	name := Join(clustertest.Dir(t), "file")
	mustPut(t, connect(t), name, noise(10))
	useConfig(t, "dfs.nameservices=pair", "dfs.ha.namenodes.pair=a,b", "dfs.namenode.rpc-address.pair.a=127.0.0.1:1", "dfs.namenode.rpc-address.pair.b=127.0.0.1:8020")
	wantContent(t, connect(t), strings.Replace(name, "hdfs://", "hdfs://pair", 1), noise(10))
}

func TestPermissionIsDeniedOnCluster(t *testing.T) {
	dir := clustertest.Dir(t)
	mustPut(t, connect(t), Join(dir, "public"), nil)
	useConfig(t, "fs.defaultFS=hdfs://127.0.0.1:8020", "fs.permissions.umask-mode=077")
	mustPut(t, connect(t), Join(dir, "private"), noise(1))
	t.Setenv("HADOOP_USER_NAME", "guest")
	guest := connect(t)
	_, openErr := guest.Open(Join(dir, "private"), 0)
	_, createErr := guest.Create(Join(dir, "new"))
	for _, err := range []error{openErr, createErr, guest.RemoveAll(Join(dir, "public"))} {
		if !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "HDFS user guest") {
			t.Errorf("got %v, want permission denied for guest", err)
		}
	}
}

func TestErasureCodingIsRefusedOnCluster(t *testing.T) {
	clustertest.Dir(t)
	fsys := connect(t)
	if err := fsys.MkdirAll("hdfs:///striped"); err != nil {
		t.Fatal(err)
	}
	clustertest.Run(t, "hadoop", "ec", "-setPolicy", "-path", "/striped", "-policy", "RS-6-3-1024k")
	clustertest.Run(t, "hadoop", "fs", "-touchz", "/striped/old")
	_, openErr := fsys.Open("hdfs:///striped/old", 0)
	_, createErr := fsys.Create("hdfs:///striped/new")
	for _, err := range []error{openErr, createErr} {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "erasure-coded (RS-6-3-1024k)") {
			t.Errorf("got %v, want a refusal that names the policy", err)
		}
	}
	if entries, err := fsys.List("hdfs:///striped"); len(entries) != 1 {
		t.Errorf("the refused file stays: %v, error %v", entries, err)
	}
}
