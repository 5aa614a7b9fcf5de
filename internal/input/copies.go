package input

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

// WholeFile is the limit under which every byte is copied.
const WholeFile = math.MaxInt64

// copyStart copies up to limit bytes, or all of a file whose index is at its end.
func copyStart(to io.Writer, from io.Reader, limit int64) (int64, error) {
	buffered := bufio.NewReader(from)
	head, err := buffered.Peek(8)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if format.NeedsItsEnd(head) {
		limit = WholeFile
	}
	return io.Copy(struct{ io.Writer }{to}, io.LimitReader(buffered, limit))
}

// Copies holds the temporary files of one input.
type Copies struct {
	limit int64
	dir   string // empty until there is a file
	count int
}

// create numbers the files, so no name in an archive decides where anything is written.
func (c *Copies) create() (_ *os.File, err error) {
	if c.dir == "" {
		if c.dir, err = os.MkdirTemp("", "kerf-input-"); err != nil {
			return nil, err
		}
	}
	c.count++
	return os.Create(filepath.Join(c.dir, strconv.Itoa(c.count)))
}

// Remove removes the files.
func (c *Copies) Remove() error { return os.RemoveAll(c.dir) }

func (c *Copies) ofStream(ctx context.Context, name string, open func() (io.ReadCloser, error)) (_ []File, err error) {
	file, err := c.create()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	copied, done := File{Path: file.Name(), Name: name}, make(chan error, 1)
	go func() { // a pipe may block for ever, and Ctrl-C must not wait for it
		stream, err := open()
		if err == nil {
			copied.Size, err = copyStart(file, stream, c.limit)
			err = errors.Join(err, stream.Close())
		}
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, fmt.Errorf("copying %s to a temporary file: %w", name, err)
		}
	}
	return []File{copied}, nil
}

var errEnough = errors.New("enough is unpacked")

// ofMembers unpacks an archive's data files.
func (c *Copies) ofMembers(ctx context.Context, fsys hdfsio.FS, archive File) (members []File, err error) {
	content, limit := &forwardReader{ctx: ctx, fsys: fsys, path: archive.Path}, c.limit
	defer func() { err = errors.Join(err, content.close()) }()
	err = format.Unpack(content, archive.Size, func(name string, content io.Reader) error {
		file, err := c.create()
		if err != nil {
			return err
		}
		member := File{Path: file.Name(), Name: archive.Name + path.Clean("/"+name)}
		member.Size, err = copyStart(file, content, limit)
		members = append(members, member)
		if err = errors.Join(err, file.Close()); err == nil && member.Size >= limit {
			return errEnough
		}
		limit -= member.Size
		return err
	})
	if err != nil && !errors.Is(err, errEnough) {
		return nil, archive.Explain(err)
	}
	slices.SortFunc(members, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return members, nil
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
