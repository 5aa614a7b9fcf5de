package ingest

import (
	"errors"
	"io"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/mr"
)

// textFile is a source whose head has been read.
type textFile struct {
	Source     input.File
	Encoding   string
	Layout     *format.Layout
	Splittable bool
}

// split is the input of one parsing task.
type split struct {
	File textFile
	input.Range
}

// Location lets an engine run the task near its bytes.
func (s split) Location() hdfsio.Extent { return s.File.Source.Extent(s.Range) }

// planSplits cuts files into splits of about size bytes.
func planSplits(files []textFile, size int64) (splits []split) {
	for _, file := range files {
		ranges := []input.Range{input.Whole}
		if file.Splittable {
			ranges = file.Source.Cut(file.Layout.Start.Offset, size)
		}
		for _, r := range ranges {
			splits = append(splits, split{file, r})
		}
	}
	return splits
}

// read gives the split's rows to parse. It returns an error in them as a value,
// since its line number depends on the earlier splits, which only the driver knows.
func (s *split) read(t *mr.Task, parse func(io.Reader) error) (*format.LineError, error) {
	err := s.File.Source.ReadText(t.Context(), t.FS(), s.Range, s.File.Encoding, s.File.Layout.Start.Offset, parse)
	if inRows := new(format.LineError); errors.As(err, &inRows) {
		return inRows, nil
	}
	return nil, s.File.Source.Explain(err)
}

// outcome is the last record of a parsing task, and sums up its split.
type outcome struct {
	Records int // that the task emitted before this one
	Fault   *format.LineError
	Counts  format.ListCounts
	// Numbers lists the distinct small ids of an edge list, as varints of their differences.
	Numbers []byte
	Names   int64 // how many other ids its batches have
}

// parsed is a record of a parsing job. One of its fields is set.
type parsed struct {
	Edges   *format.Edges
	Lists   *format.Lists
	Split   int
	First   int64 // of Lists, the split's rows before it
	Outcome *outcome
}

// eachOutcome calls use for each split in turn, with the lines of its file that
// come before it. It stops at the first LineError, and counts its line from the start of the file.
func eachOutcome(records mr.Dataset[parsed], splits []split, use func(s *split, o *outcome, linesBefore int64) error) error {
	places := make([]int, len(splits))
	for i, at := len(splits)-1, records.Len()-1; i >= 0; i-- {
		record, err := records.At(at)
		if err != nil {
			return err
		}
		places[i], at = at, at-record.Outcome.Records-1
	}
	var lines int64
	for i, place := range places {
		s := &splits[i]
		record, err := records.At(place)
		if err != nil {
			return err
		}
		if s.First {
			lines = s.File.Layout.Start.Lines
		}
		if f := record.Outcome.Fault; f != nil && f.OpenQuote && s.Length > 0 {
			return errSplitInQuotes
		} else if f != nil {
			return s.File.Source.ErrorAt(lines+f.Line, "%s", f.Message)
		}
		if err := use(s, record.Outcome, lines); err != nil {
			return err
		}
		lines += record.Outcome.Counts.Lines
	}
	return nil
}

var errSplitInQuotes = errors.New("a split ends inside a quoted cell")
