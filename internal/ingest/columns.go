package ingest

import (
	"context"
	"errors"
	"io"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/mr"
)

// openColumns returns nil for a file that is neither Parquet nor Arrow.
func (s source) openColumns(ctx context.Context, fsys hdfsio.FS) (*columnar.File, error) {
	return columnar.Open(columnar.Source{Size: s.Size, Open: func(offset int64) (io.ReadCloser, error) {
		file, err := fsys.Open(s.Path, offset)
		return struct {
			io.Reader
			io.Closer
		}{cancellable{ctx, file}, file}, err
	}})
}

// parseColumns reads the row groups that start in the split. It returns a fault as read does.
func (s *split) parseColumns(t *mr.Task, size int, emit func(*format.Edges)) (format.Counts, *format.LineError, error) {
	source := s.File.Source
	file, err := source.openColumns(t.Context(), t.FS())
	if err == nil && (file == nil || len(file.Fields) != len(s.File.Layout.Header)) {
		err = errors.New("it changed while it was read")
	}
	if err != nil {
		return format.Counts{}, nil, source.explain(err)
	}
	end := source.Size
	if s.Length > 0 {
		end = s.Offset + s.Length
	}
	counts, err := format.ParseEdgeColumns(file, s.Offset, end, s.File.Layout, size, emit)
	if inRows := new(format.LineError); errors.As(err, &inRows) {
		return counts, inRows, nil
	}
	return counts, nil, source.explain(err)
}
