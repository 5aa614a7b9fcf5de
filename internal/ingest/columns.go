package ingest

import (
	"errors"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/mr"
)

// parseColumns reads the row groups that start in the split. It returns a fault as read does.
func (s *split) parseColumns(t *mr.Task, size int, emit func(*format.Edges)) (format.Counts, *format.LineError, error) {
	source := s.File.Source
	file, err := source.OpenColumns(t.Context(), t.FS())
	if err == nil && (file == nil || len(file.Fields) != len(s.File.Layout.Header)) {
		err = errors.New("it changed while it was read")
	}
	if err != nil {
		return format.Counts{}, nil, source.Explain(err)
	}
	at := s.Location()
	counts, err := format.ParseEdgeColumns(file, at.Offset, at.Offset+at.Length, s.File.Layout, size, emit)
	if inRows := new(format.LineError); errors.As(err, &inRows) {
		return counts, inRows, nil
	}
	return counts, nil, source.Explain(err)
}
