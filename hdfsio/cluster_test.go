//go:build hadoop

package hdfsio

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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

func TestFailoverWithKerberos(t *testing.T) {
	dir, content := clustertest.Dir(t), noise(3<<20)
	byTicket := connect(t)
	mustPut(t, byTicket, Join(dir, "first"), content)

	t.Setenv("KRB5CCNAME", "absent")
	t.Setenv("KRB5_CLIENT_KTNAME", filepath.Join(os.Getenv("KERF_CLUSTER"), "guest.keytab"))
	byKeytab := connect(t)
	wantContent(t, byKeytab, strings.Replace(Join(dir, "first"), "///", "//pair:8020/", 1), content)
	if _, err := byKeytab.Create(Join(dir, "second")); !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "HDFS user guest") {
		t.Errorf("the keytab's principal could write in another's folder: %v", err)
	}

	clustertest.Run(t, "kerberos", "failover")
	mustPut(t, byTicket, Join(dir, "second"), content)
	wantContent(t, byTicket, Join(dir, "first"), content)
}

func TestSettingsChooseCopiesAndBlocksOnCluster(t *testing.T) {
	fsys, name := connect(t), Join(clustertest.Dir(t), "file")
	fsys.Configure(map[string]string{"dfs.replication": "1", "dfs.blocksize": "2M"})
	mustPut(t, fsys, name, noise(1))
	if info, err := fsys.Stat(name); err != nil || status(info).GetBlockReplication() != 1 || status(info).GetBlocksize() != 2<<20 {
		t.Errorf("the file is %v, error %v", info, err)
	}
	for setting, value := range map[string]string{"dfs.replication": "0", "dfs.blocksize": "1000"} {
		fsys := connect(t)
		fsys.Configure(map[string]string{setting: value})
		if _, err := fsys.Stat(name); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), setting) {
			t.Errorf("%s=%s: got %v, want a refusal", setting, value, err)
		}
	}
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
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "it is erasure-coded") {
			t.Errorf("got %v, want a permanentError", err)
		}
	}
	if entries, err := fsys.List("hdfs:///striped"); len(entries) != 1 {
		t.Errorf("the refused file stays: %v, error %v", entries, err)
	}
}
