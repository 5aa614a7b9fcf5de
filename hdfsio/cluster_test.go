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

func TestKerberosAndFailoverOnCluster(t *testing.T) {
	dir, content := filepath.Join(os.Getenv("KERF_CLUSTER"), "secure"), noise(3<<20)
	t.Cleanup(func() { clustertest.Run(t, "secure-hdfs", "stop") })
	clustertest.Run(t, "secure-hdfs", "start")
	t.Setenv("HADOOP_CONF_DIR", dir)
	t.Setenv("KRB5_CONFIG", filepath.Join(dir, "krb5.conf"))
	t.Setenv("KRB5CCNAME", "FILE:"+filepath.Join(dir, "ticket"))
	byTicket := connect(t)
	mustPut(t, byTicket, "hdfs:///first", content)

	t.Setenv("KRB5CCNAME", filepath.Join(dir, "absent"))
	t.Setenv("KRB5_CLIENT_KTNAME", filepath.Join(dir, "user.keytab"))
	byKeytab := connect(t)
	wantContent(t, byKeytab, "hdfs://pair/first", content)
	if _, err := byKeytab.Create("hdfs:///second"); !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "HDFS user user") {
		t.Errorf("the keytab's principal could write in another's folder: %v", err)
	}

	clustertest.Run(t, "secure-hdfs", "failover")
	mustPut(t, byTicket, "hdfs:///second", content)
	wantContent(t, byTicket, "hdfs:///first", content)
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
