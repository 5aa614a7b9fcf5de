package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/mr"
)

// textFile is a source whose head has been read.
type textFile struct {
	Source     source
	Encoding   string
	Layout     *format.Layout
	Splittable bool
}

// split is the input of one parsing task: a whole file, or the lines that
// format.LinesOf finds in a range of its bytes, or the row groups that start there.
type split struct {
	File           textFile
	Offset, Length int64 // both 0 for a whole file
	First          bool  // of its file
}

// planSplits cuts files into splits of about size bytes.
func planSplits(files []textFile, size int64) (splits []split) {
	for _, file := range files {
		start := file.Layout.Start.Offset
		if !file.Splittable || file.Source.Size-start <= size {
			splits = append(splits, split{File: file, First: true})
			continue
		}
		for offset := start; offset < file.Source.Size; offset += size {
			splits = append(splits, split{File: file, Offset: offset, Length: size, First: offset == start})
		}
	}
	return splits
}

// read gives the split's rows to parse. It returns an error in them as a value,
// since its line number depends on the earlier splits, which only the driver knows.
func (s *split) read(t *mr.Task, parse func(io.Reader) error) (*format.LineError, error) {
	err := withFile(t.Context(), t.FS(), s.File.Source.Path, s.Offset, func(file io.Reader) error {
		if s.Length > 0 {
			text, err := format.LinesOf(file, s.Length, s.First)
			if err != nil {
				return err
			}
			return parse(text)
		}
		text, err := format.Open(file, s.File.Encoding)
		if err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, text, s.File.Layout.Start.Offset); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if text.Verbatim {
			return parse(text)
		}
		return readAhead(text, parse)
	})
	if inRows := new(format.LineError); errors.As(err, &inRows) {
		return inRows, nil
	}
	return nil, s.File.Source.explain(err)
}

func withFile(ctx context.Context, fsys hdfsio.FS, path string, offset int64, use func(io.Reader) error) error {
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

// readAhead decompresses in another goroutine while parse works.
func readAhead(text io.Reader, parse func(io.Reader) error) error {
	reader, writer := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { // the task's own recover does not reach this goroutine
			if cause := recover(); cause != nil {
				writer.CloseWithError(fault.Recovered(cause))
			}
		}()
		// The pipe hands over a whole buffer at once, which then fills again while the parser is busy.
		buffer := make([]byte, format.ChunkBytes/2)
		_, err := io.CopyBuffer(writer, struct{ io.Reader }{text}, buffer)
		writer.CloseWithError(err)
	}()
	err := parse(reader)
	_ = reader.Close() // always nil
	<-done
	return err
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
			return s.File.Source.errorAt(lines+f.Line, "%s", f.Message)
		}
		if err := use(s, record.Outcome, lines); err != nil {
			return err
		}
		lines += record.Outcome.Counts.Lines
	}
	return nil
}

var errSplitInQuotes = errors.New("a split ends inside a quoted cell")

func (s source) errorAt(line int64, message string, args ...any) error {
	return s.explain(&format.LineError{Line: line, Message: fmt.Sprintf(message, args...), InColumns: s.Columnar})
}
