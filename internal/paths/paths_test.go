package paths

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

// enterTree makes a new folder with files and links the working one, and returns its name.
func enterTree(t *testing.T) string {
	dir := t.TempDir()
	t.Chdir(dir)
	if err := errors.Join(
		os.MkdirAll("data/deep", 0o700),
		os.WriteFile("data/a.txt", nil, 0o600),
		os.WriteFile("b.txt", nil, 0o600),
		os.Link("b.txt", "hard"),
		os.Symlink("b.txt", "soft"),
		os.Symlink("soft", "softer"),
		os.Symlink("data", "folder-link"),
		os.Symlink("../new.txt", "data/dangling"),
		os.Symlink("loop", "loop"),
	); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestSame(t *testing.T) {
	dir := enterTree(t)
	t.Setenv("HADOOP_CONF_DIR", dir)
	site := "<configuration><property><name>fs.defaultFS</name><value>hdfs://usual:9000</value></property></configuration>"
	if err := os.WriteFile("core-site.xml", []byte(site), 0o600); err != nil {
		t.Fatal(err)
	}
	// Names are the same within a group, and differ between groups.
	groups := [][]string{
		{"b.txt", "./b.txt", "data/../b.txt", filepath.Join(dir, "b.txt"), "hard", "soft", "softer", "file://" + dir + "/b.txt", "FILE:" + dir + "/%62.txt", "file://localhost" + dir + "/hard"},
		{"data", "data/", "data/deep/..", "folder-link"},
		{"data/a.txt", "data//a.txt", "folder-link/a.txt"},
		{"new.txt", "data/dangling", "folder-link/dangling"},
		{"data/new/file", "folder-link/new/file"},
		{"loop"},
		{"hdfs:///a/b", "hdfs:///a//b/", "hdfs:///a/c/../b", "hdfs:/a/b", "hdfs://usual:9000/a/b"},
		{"hdfs://other/a/b"},
	}
	for i, first := range groups {
		for j, second := range groups {
			for _, a := range first {
				for _, b := range second {
					if Same(a, b) != (i == j) {
						t.Errorf("Same(%q, %q) is %v", a, b, i != j)
					}
				}
			}
		}
	}
}

func TestChecks(t *testing.T) {
	enterTree(t)
	in, out := func(name string) Path { return Input("in", name) }, func(name string) Path { return File("out", name) }
	refuse := func(hdfsio.FS, string) error { return fault.Inputf("not mine") }
	for _, c := range []struct {
		paths []Path
		want  string // in the error, or "" for none
	}{
		{[]Path{in("data"), out("data/deep/c.txt")}, "part of the input"},
		{[]Path{in("data"), out("data/_results/c.txt")}, ""},
		{[]Path{out("-"), out("/dev/stdout")}, "both name"},
		{[]Path{in("b.txt"), out("new/deep/c.txt"), in(""), out("")}, ""},
		{[]Path{in("-"), out("-")}, ""},
		{[]Path{in("-"), in("-")}, "both be standard input"},
		{[]Path{in("missing")}, "no file or folder"},
		{[]Path{LaterInput("in", "missing")}, ""},
		{[]Path{in("b.txt"), out("softer")}, "also an input"},
		{[]Path{in("hard"), out("b.txt")}, "also an input"},
		{[]Path{LaterInput("in", "new.txt"), out("data/dangling")}, "also an input"},
		{[]Path{in("b.txt"), out("b.txt").Replacing("in")}, ""},
		{[]Path{in("b.txt"), out("b.txt").Replacing("other")}, "also an input"},
		{[]Path{in("data"), out("folder-link/c.txt")}, "part of the input"},
		{[]Path{in("data/*.txt"), out("data/c.txt")}, "part of the input"},
		{[]Path{in("data/*.txt"), out("data/c.csv")}, ""},
		{[]Path{in("data/*.txt"), out("c.txt")}, ""},
		{[]Path{out("new.txt"), out("data/dangling")}, "both name"},
		{[]Path{out("new"), out("new/c.txt")}, "take the place"},
		{[]Path{out("new"), out("newer/c.txt")}, ""},
		{[]Path{Folder("out", "new", nil), out("new/c.txt")}, ""},
		{[]Path{out("folder-link")}, "is a folder"},
		{[]Path{out("new/")}, "is a folder"},
		{[]Path{out("b.txt/c.txt")}, "cannot write"},
		{[]Path{out("c.txt.bz2")}, "bzip2"},
		{[]Path{out("c.parquet.gz")}, "compressed as a whole"},
		{[]Path{Folder("out", "b.txt", nil)}, "not a folder"},
		{[]Path{Folder("out", "-", refuse)}, "not a folder"},
		{[]Path{Folder("out", "data", refuse)}, "not mine"},
	} {
		before, _ := filepath.Glob("*")
		err := cmp.Or(CheckNames(c.paths), Check(hdfsio.Local(), c.paths))
		if (err == nil) != (c.want == "") || err != nil && (!errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%+v: got %v, want %q", c.paths, err, c.want)
		}
		if after, _ := filepath.Glob("*"); !slices.Equal(before, after) {
			t.Errorf("%+v: the check left %v", c.paths, after)
		}
	}
}
