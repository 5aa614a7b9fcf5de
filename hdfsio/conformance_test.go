package hdfsio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

func TestLocalConforms(t *testing.T) { conform(t, NewMux(t.Context()), t.TempDir()) }

// conform checks what the FS interface promises.
func conform(t *testing.T, fsys FS, dir string) {
	for name, check := range map[string]func(*testing.T, FS, string){
		"offsets": conformOffsets, "create": conformCreate, "missing": conformMissing,
		"list": conformList, "rename": conformRename, "commit": conformCommit, "concurrent": conformConcurrent,
	} {
		t.Run(name, func(t *testing.T) { check(t, fsys, Join(dir, name)) })
	}
}

func noise(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(content)
	return content
}

func mustPut(t *testing.T, fsys FS, name string, content []byte) {
	t.Helper()
	file, err := fsys.Create(name)
	if err == nil {
		for piece := range slices.Chunk(content, 300_001) {
			_, writeErr := file.Write(piece)
			err = errors.Join(err, writeErr)
		}
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		t.Errorf("writing %s: %v", name, err)
	}
}

func wantContent(t *testing.T, fsys FS, name string, want []byte) {
	t.Helper()
	if got, err := ReadFile(fsys, name); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s: read %d bytes that differ from the %d written, error %v", name, len(got), len(want), err)
	}
}

// The test cluster's blocks have 1 MiB. Going from just inside the second back
// to 2000 is what the HDFS client's Seek gets wrong.
func conformOffsets(t *testing.T, fsys FS, dir string) {
	const block = 1 << 20
	for _, size := range []int{0, 1, 2 * block, 5*block + 12345} {
		name, content := Join(dir, strconv.Itoa(size)), noise(size)
		mustPut(t, fsys, name, content)
		wantContent(t, fsys, name, content)
		for _, offset := range []int{block + 1000, 2000, block, block - 1, 4*block + 511, 0, size, size + 1} {
			file, err := fsys.Open(name, int64(offset))
			if err != nil {
				t.Fatal(err)
			}
			got, err := io.ReadAll(io.LimitReader(file, 70_000))
			if want := content[min(size, offset):min(size, offset+70_000)]; errors.Join(err, file.Close()) != nil || !bytes.Equal(got, want) {
				t.Errorf("%d bytes from %d: wrong bytes, error %v", size, offset, err)
			}
		}
	}
}

func conformCreate(t *testing.T, fsys FS, dir string) {
	name := Join(dir, "new", "folders", "a b'é%41#")
	open, err := fsys.Create(name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := fsys.Create(name); !errors.Is(err, fs.ErrExist) {
		t.Errorf("creating a file that is open: %v", err)
	}
	if _, err := io.WriteString(open, "first"); errors.Join(err, open.Close()) != nil {
		t.Fatal(err)
	}
	if _, err := fsys.Create(name); !errors.Is(err, fs.ErrExist) {
		t.Errorf("creating a file that exists: %v", err)
	}
	if _, err := fsys.Create(Join(name, "below")); err == nil {
		t.Error("created a file below a file")
	}
	wantContent(t, fsys, name, []byte("first"))
}

func conformMissing(t *testing.T, fsys FS, dir string) {
	name := Join(dir, "absent")
	_, openErr := fsys.Open(name, 0)
	_, statErr := fsys.Stat(name)
	_, listErr := fsys.List(name)
	for _, err := range []error{openErr, statErr, listErr, fsys.Rename(name, name+"2")} {
		if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), name) {
			t.Errorf("got %v, want an ErrNotExist that names the path", err)
		}
	}
	if err := fsys.RemoveAll(name); err != nil {
		t.Error(err)
	}
}

func conformList(t *testing.T, fsys FS, dir string) {
	mustPut(t, fsys, Join(dir, "b"), noise(7))
	mustPut(t, fsys, Join(dir, "a", "inner"), nil)
	if err := errors.Join(fsys.MkdirAll(Join(dir, "C")), fsys.MkdirAll(Join(dir, "C"))); err != nil {
		t.Fatal(err)
	}
	got, err := fsys.List(dir)
	if err != nil || len(got) != 3 || got[0].Name() != "C" || !got[1].IsDir() || got[2].Size() != 7 || !got[2].Mode().IsRegular() {
		t.Errorf("listed %v, error %v", got, err)
	}
	if _, err := fsys.List(Join(dir, "b")); err == nil {
		t.Error("listed a file")
	}
	if _, err := ReadFile(fsys, dir); err == nil {
		t.Error("read a folder")
	}
	if err := fsys.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	if _, err := fsys.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("after RemoveAll: %v", err)
	}
}

func conformRename(t *testing.T, fsys FS, dir string) {
	for _, name := range []string{"a/new", "a/old", "b/other"} {
		mustPut(t, fsys, Join(dir, name), []byte(name))
	}
	if err := errors.Join(fsys.Rename(Join(dir, "a/new"), Join(dir, "a/old")), fsys.Rename(Join(dir, "a"), Join(dir, "c"))); err != nil {
		t.Fatal(err)
	}
	if fsys.Rename(Join(dir, "c"), Join(dir, "b")) == nil {
		t.Error("a folder replaced one that was not empty")
	}
	wantContent(t, fsys, Join(dir, "c/old"), []byte("a/new"))
	wantContent(t, fsys, Join(dir, "b/other"), []byte("b/other"))
}

func conformCommit(t *testing.T, fsys FS, dir string) {
	name, broken := Join(dir, "result"), errors.New("broken")
	for _, outcome := range []error{nil, broken} {
		err := WriteFile(fsys, name, func(w *bufio.Writer) error {
			_, _ = w.WriteString(strconv.FormatBool(outcome == nil))
			return outcome
		})
		if !errors.Is(err, outcome) {
			t.Fatalf("got %v, want %v", err, outcome)
		}
	}
	wantContent(t, fsys, name, []byte("true"))
	if entries, err := fsys.List(dir); len(entries) != 1 {
		t.Errorf("a draft is left: %v, error %v", entries, err)
	}
}

func conformConcurrent(t *testing.T, fsys FS, dir string) {
	var group sync.WaitGroup
	for i := range 6 {
		group.Go(func() {
			name, content := Join(dir, strconv.Itoa(i)), noise(1<<20+i)
			mustPut(t, fsys, name, content)
			wantContent(t, fsys, name, content)
		})
	}
	group.Wait()
}
