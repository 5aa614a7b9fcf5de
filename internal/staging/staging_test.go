package staging

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/mr"
)

// mounted keeps HDFS in a local folder.
type mounted struct {
	hdfsio.FS
	root string
}

func (m mounted) at(name string) string { return strings.Replace(name, "hdfs://", m.root, 1) }

func (m mounted) Open(name string, at int64) (io.ReadCloser, error) { return m.FS.Open(m.at(name), at) }
func (m mounted) Create(name string) (io.WriteCloser, error)        { return m.FS.Create(m.at(name)) }
func (m mounted) Stat(name string) (fs.FileInfo, error)             { return m.FS.Stat(m.at(name)) }
func (m mounted) Rename(from, to string) error                      { return m.FS.Rename(m.at(from), m.at(to)) }
func (m mounted) RemoveAll(name string) error                       { return m.FS.RemoveAll(m.at(name)) }

var nameLines = mr.RegisterMap(mr.MapOnly[struct{}, mr.TextSplit, string]{
	Name: "name-lines",
	Map: func(t *mr.Task, _ *struct{}, in mr.Split[mr.TextSplit], emit func(string)) error {
		for split := range in.All() {
			for line := range split.Lines(t) {
				emit(filepath.Base(split.Name()) + ":" + line)
			}
		}
		return nil
	},
})

func TestTasksNeedNotSeeTheDriversDisk(t *testing.T) {
	dir, fsys := t.TempDir(), mounted{hdfsio.Local(), t.TempDir()}
	cluster := mr.NewLocal(mr.LocalOptions{FS: faultfs.Wrap(fsys, func(_ faultfs.Op, name string) error {
		if !hdfsio.IsHDFS(name) {
			return fs.ErrNotExist
		}
		return nil
	})})
	err := os.WriteFile(filepath.Join(dir, "in"), []byte("one\ntwo\n"), 0o600)
	splits, splitErr := mr.TextInput{Path: filepath.Join(dir, "in"), SplitBytes: 3}.Splits(t.Context())
	_, writeErr := nameLines.Write(t.Context(), Engine{Cluster: cluster, FS: fsys, Dir: "hdfs:///"}, nil, splits, mr.TextOutput{Dir: filepath.Join(dir, "out")})
	if err := errors.Join(err, splitErr, writeErr); err != nil {
		t.Fatal(err)
	}
	var parts []string
	names, _ := filepath.Glob(filepath.Join(dir, "out", "part-*"))
	for _, name := range names {
		content, _ := os.ReadFile(name)
		parts = append(parts, string(content))
	}
	if left, _ := os.ReadDir(fsys.root); len(left) > 0 || !slices.Equal(parts, []string{"in:one\n", "in:two\n"}) {
		t.Errorf("the parts are %q, and HDFS still has %v", parts, left)
	}
}
