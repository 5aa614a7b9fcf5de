package hadoop

import (
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

// writeBytes is the most that one call writes, since the bridge holds it all.
const writeBytes = 1 << 20

// clusterFS is a task's file system. It goes through Hadoop's own client in the
// bridge, which the Go client cannot replace here: that one fails to log in with
// a delegation token, and loses a file when a DataNode dies.
type clusterFS struct{ bridge bridge }

// ask refuses local paths, since a container's disk is not the driver's.
func (c clusterFS) ask(request call) (string, error) {
	if !hdfsio.IsHDFS(request.name) {
		return "", fault.Inputf("%s is on the driver's disk, where tasks on the cluster cannot reach it: use an hdfs:// path", request.name)
	}
	answer, err := c.bridge.ask(request, nil)
	return string(answer), pathError(request.verb, request.name, err)
}

func pathError(op, name string, err error) error {
	if err == nil || err == io.EOF { //nolint:errorlint // readers return it bare
		return err
	}
	return &fs.PathError{Op: op, Path: name, Err: err}
}

func (c clusterFS) Open(name string, offset int64) (io.ReadCloser, error) {
	handle, err := c.ask(call{verb: "open", name: name, number: offset})
	if err != nil {
		return nil, err
	}
	return &clusterFile{name: name, handle: handle, answerReader: answerReader{bridge: c.bridge, call: call{verb: "read", name: handle}}}, nil
}

func (c clusterFS) Create(name string) (io.WriteCloser, error) {
	handle, err := c.ask(call{verb: "create", name: name})
	if err != nil {
		return nil, err
	}
	return &clusterFile{name: name, handle: handle, answerReader: answerReader{bridge: c.bridge}}, nil
}

func (c clusterFS) Stat(name string) (fs.FileInfo, error) {
	entries, err := c.describe("stat", name)
	if err != nil {
		return nil, err
	}
	return entries[0], nil
}

func (c clusterFS) List(dir string) ([]fs.FileInfo, error) { return c.describe("list", dir) }

func (c clusterFS) describe(verb, name string) (entries []fs.FileInfo, err error) {
	answer, err := c.ask(call{verb: verb, name: name})
	if err != nil {
		return nil, err
	}
	for text := range strings.FieldsFuncSeq(answer, func(r rune) bool { return r == '/' }) {
		entry := fileInfo{name: strings.SplitN(text, " ", 4)[3]}
		if _, err := fmt.Sscan(text, &entry.isDir, &entry.size, &entry.changed); err != nil {
			return nil, pathError(verb, name, err)
		}
		entries = append(entries, entry)
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, nil
}

func (c clusterFS) MkdirAll(dir string) error {
	_, err := c.ask(call{verb: "mkdir", name: dir})
	return err
}

func (c clusterFS) Rename(from, to string) error {
	_, err := c.ask(call{verb: "rename", name: from, data: []byte(to)})
	return err
}

func (c clusterFS) RemoveAll(name string) error {
	_, err := c.ask(call{verb: "remove", name: name})
	return err
}

// clusterFile is a file that the bridge has opened or created.
type clusterFile struct {
	answerReader
	name   string
	handle string // empty once closed
}

func (f *clusterFile) Read(p []byte) (int, error) {
	if f.handle == "" {
		return 0, pathError("read", f.name, fs.ErrClosed)
	}
	n, err := f.answerReader.Read(p)
	return n, pathError("read", f.name, err)
}

func (f *clusterFile) Write(p []byte) (n int, err error) {
	for piece := range slices.Chunk(p, writeBytes) {
		if err := f.tell("write", piece); err != nil {
			return n, err
		}
		n += len(piece)
	}
	return n, nil
}

func (f *clusterFile) Close() error {
	err := f.tell("close", nil)
	f.handle = ""
	return err
}

func (f *clusterFile) tell(verb string, data []byte) error {
	if f.handle == "" {
		return pathError(verb, f.name, fs.ErrClosed)
	}
	return pathError(verb, f.name, f.bridge.tell(call{verb: verb, name: f.handle, data: data}))
}

type fileInfo struct {
	name          string
	isDir         bool
	size, changed int64
}

func (f fileInfo) Name() string       { return f.name }
func (f fileInfo) Size() int64        { return f.size }
func (f fileInfo) ModTime() time.Time { return time.UnixMilli(f.changed) }
func (f fileInfo) IsDir() bool        { return f.isDir }
func (f fileInfo) Sys() any           { return nil }

func (f fileInfo) Mode() fs.FileMode {
	if f.isDir {
		return fs.ModeDir
	}
	return 0
}
