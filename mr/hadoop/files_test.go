//go:build hadoop

package hadoop

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/clustertest"
	"github.com/kerf/kerf/mr"
)

// useFiles tries everything that a file system does in a folder, and emits how each step went.
var useFiles = mr.RegisterMap(mr.MapOnly[string, int, string]{
	Name: "use-files",
	Map: func(t *mr.Task, dir *string, _ mr.Split[int], emit func(string)) error {
		fsys, at := t.FS(), func(name string) string { return hdfsio.Join(*dir, name) }
		note := func(step string, err error) {
			emit(fmt.Sprint(step, err != nil, errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrExist)))
		}
		content := bytes.Repeat([]byte("0123456789abcdefg"), 200_000)
		for name, size := range map[string]int{"a/large": len(content), "a/empty": 0, "b/ é %41 #": 7} {
			if err := hdfsio.WriteFile(fsys, at(name), func(w *bufio.Writer) error { _, err := w.Write(content[:size]); return err }); err != nil {
				return err
			}
		}
		for _, offset := range []int64{0, 2000, 1<<20 + 1000, int64(len(content)), int64(len(content)) + 1} {
			file, err := fsys.Open(at("a/large"), offset)
			if err != nil {
				return err
			}
			read, err := io.ReadAll(file)
			note(fmt.Sprint("read", offset, crc32.ChecksumIEEE(read)), errors.Join(err, file.Close()))
		}
		for _, name := range []string{"a", "a/empty", "absent"} {
			_, err := hdfsio.ReadFile(fsys, at(name))
			emit(fmt.Sprint("read ", name, err != nil))
			_, err = fsys.Stat(at(name))
			note("stat "+name, err)
			_, err = fsys.List(at(name))
			note("list "+name, err)
		}
		_, err := fsys.Create(at("a/large"))
		note("create again", err)
		note("mkdir", errors.Join(fsys.MkdirAll(at("b/C/D")), fsys.MkdirAll(at("b/C"))))
		note("replace", fsys.Rename(at("a/large"), at("a/empty")))
		note("move", fsys.Rename(at("a/empty"), at("b/moved")))
		note("move nothing", fsys.Rename(at("absent"), at("other")))
		emit(fmt.Sprint("replace a full folder", fsys.Rename(at("a"), at("b")) != nil))
		note("remove", errors.Join(fsys.RemoveAll(at("absent")), fsys.RemoveAll(at("a"))))
		entries, err := fsys.List(at("b"))
		for _, entry := range entries {
			emit(fmt.Sprint(entry.Name(), entry.IsDir(), entry.Mode().IsRegular() && entry.Size() == int64(len(content))))
		}
		return err
	},
})

func TestATasksFilesBehaveLikeLocalOnesOnCluster(t *testing.T) {
	want, err := useFiles.Collect(t.Context(), mr.NewLocal(mr.LocalOptions{}), new(t.TempDir()), mr.FromValues(0))
	if err != nil {
		t.Fatal(err)
	}
	got, err := useFiles.Collect(t.Context(), start(t, Options{}), new(clustertest.Dir(t)), mr.FromValues(0))
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q\nerror %v", got, want, err)
	}
}
