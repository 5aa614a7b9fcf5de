// Package input finds the files that a path stands for, cuts them into splits for
// tasks, and opens those. Package format then undoes their compression and encoding.
package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

// File is one file of an input.
type File struct {
	Path string
	Name string // for messages
	// Size and Modified make the records of a changed file differ, so that no checkpoint is reused.
	Size, Modified int64
	Columnar       bool   // known once the file has been opened
	Note           string // a warning about the whole input
}

func newFile(path string, info fs.FileInfo) File {
	return File{Path: path, Name: path, Size: info.Size(), Modified: info.ModTime().UnixNano()}
}

// Explain names the file in an error about its content.
func (f File) Explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("%w", err)
	case err != nil:
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return nil
}

// ErrorAt returns an error about a line or row of the file.
func (f File) ErrorAt(line int64, message string, args ...any) error {
	return f.Explain(&format.LineError{Line: line, Message: fmt.Sprintf(message, args...), InColumns: f.Columnar})
}

// Origin has the columns in the names of the folders between an input and this file of it.
func (f File) Origin(input string) format.Origin {
	var names []string
	named := strings.Split(filepath.ToSlash(input), "/")
	for folder := range strings.SplitSeq(path.Dir(filepath.ToSlash(f.Name)), "/") {
		if name, _, found := strings.Cut(folder, "="); found && !slices.Contains(named, folder) {
			names = append(names, name)
		}
	}
	return format.Origin{Name: f.Name, FolderColumns: names}
}

// OpenColumns returns nil for a file that is neither Parquet nor Arrow.
func (f File) OpenColumns(ctx context.Context, fsys hdfsio.FS) (*columnar.File, error) {
	return columnar.Open(columnar.Source{Size: f.Size, Open: func(offset int64) (io.ReadCloser, error) {
		file, err := fsys.Open(f.Path, offset)
		return struct {
			io.Reader
			io.Closer
		}{cancellable{ctx, file}, file}, err
	}})
}

// Read calls use with a file from an offset on. Reading fails once ctx is cancelled.
func Read(ctx context.Context, fsys hdfsio.FS, path string, offset int64, use func(io.Reader) error) error {
	file, err := fsys.Open(path, offset)
	if err != nil {
		return err
	}
	return errors.Join(use(cancellable{ctx, file}), file.Close())
}

type cancellable struct {
	ctx context.Context
	io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Reader.Read(p)
}
