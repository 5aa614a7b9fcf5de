package ingest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/format"
)

// wholeFile, as a limit on the bytes that are copied, is none.
const wholeFile = math.MaxInt64

// copyStart copies up to limit bytes, or all of a file whose index is at its end.
func copyStart(to io.Writer, from io.Reader, limit int64) (int64, error) {
	buffered := bufio.NewReader(from)
	head, err := buffered.Peek(8)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if format.NeedsItsEnd(head) {
		limit = wholeFile
	}
	return io.Copy(struct{ io.Writer }{to}, io.LimitReader(buffered, limit))
}

// withCopy calls use with a temporary copy of a stream.
func withCopy(ctx context.Context, name string, limit int64, open func() (io.ReadCloser, error), use func([]source) error) (err error) {
	file, err := os.CreateTemp("", "kerf-input-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close(), os.Remove(file.Name())) }()
	copied, done := source{Path: file.Name(), Name: name}, make(chan error, 1)
	go func() { // a pipe may block for ever, and Ctrl-C must not wait for it
		stream, err := open()
		if err == nil {
			copied.Size, err = copyStart(file, stream, limit)
			err = errors.Join(err, stream.Close())
		}
		done <- err
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		if err != nil {
			return fmt.Errorf("copying %s to a temporary file: %w", name, err)
		}
	}
	return use([]source{copied})
}

var errEnough = errors.New("enough is unpacked")

// withMembers calls use with temporary copies of an archive's data files. They are
// numbered, so no name in the archive decides where anything is written.
func withMembers(ctx context.Context, fsys hdfsio.FS, archive source, limit int64, use func([]source) error) (err error) {
	dir, err := os.MkdirTemp("", "kerf-input-")
	if err != nil {
		return err
	}
	content := &forwardReader{ctx: ctx, fsys: fsys, path: archive.Path}
	defer func() { err = errors.Join(err, content.close(), os.RemoveAll(dir)) }()
	var members []source
	err = format.Unpack(content, archive.Size, func(name string, content io.Reader) error {
		member := source{Path: filepath.Join(dir, strconv.Itoa(len(members))), Name: archive.Name + path.Clean("/"+name)}
		file, err := os.Create(member.Path)
		if err != nil {
			return err
		}
		member.Size, err = copyStart(file, content, limit)
		members = append(members, member)
		if err = errors.Join(err, file.Close()); err == nil && member.Size >= limit {
			return errEnough
		}
		limit -= member.Size
		return err
	})
	if err != nil && !errors.Is(err, errEnough) {
		return archive.explain(err)
	}
	slices.SortFunc(members, func(a, b source) int { return strings.Compare(a.Name, b.Name) })
	return use(members)
}

// forwardReader reads at any offset of a file system that reads only forwards.
type forwardReader struct {
	ctx  context.Context
	fsys hdfsio.FS
	path string
	file io.ReadCloser
	at   int64
}

func (r *forwardReader) ReadAt(p []byte, offset int64) (n int, err error) {
	if r.file == nil || offset != r.at {
		if err := r.close(); err != nil {
			return 0, err
		}
		file, err := r.fsys.Open(r.path, offset)
		if err != nil {
			return 0, err
		}
		r.file = file
	}
	n, err = io.ReadFull(cancellable{r.ctx, r.file}, p)
	if r.at = offset + int64(n); errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

func (r *forwardReader) close() (err error) {
	if r.file != nil {
		err, r.file = r.file.Close(), nil
	}
	return err
}
