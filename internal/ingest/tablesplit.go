package ingest

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// TableSplit is the rows of a table that one task parses.
type TableSplit struct {
	File   input.File
	Layout format.TableLayout
	Range  input.Range
}

// Location lets an engine run the task near its bytes.
func (s TableSplit) Location() hdfsio.Extent { return s.File.Extent(s.Range) }

// TableOutcome sums up a TableSplit. Its lines count from the start of the split.
type TableOutcome struct {
	Lines, LegacyLine int64
	Fault             *format.LineError
}

// Read calls use for each row. An error in a row ends that, and is returned in the outcome.
func (s *TableSplit) Read(t *mr.Task, spec format.TableSpec, use func(row *format.Table) error) (o TableOutcome, err error) {
	table := s.Layout.Table(nil, spec)
	if s.File.Columnar {
		file, openErr := s.File.OpenColumns(t.Context(), t.FS())
		if file == nil {
			return o, s.File.Explain(cmp.Or(openErr, errors.New("it changed while it was read")))
		}
		at := s.Location()
		err = table.ReadColumns(file, at.Offset, at.Offset+at.Length, use)
	} else {
		err = s.File.ReadText(t.Context(), t.FS(), s.Range, "", s.Layout.Start.Offset, func(text io.Reader) (err error) {
			for table = s.Layout.Table(text, spec); err == nil && table.Next(); {
				err = use(table)
			}
			return cmp.Or(err, table.Err())
		})
	}
	if o.Lines, o.LegacyLine = table.LinesRead(), table.LegacyLine(); errors.As(err, &o.Fault) {
		return o, nil
	}
	return o, s.File.Explain(err)
}

// ParseTable is ReadTable in tasks, for a table without optional columns. parse runs a job that
// reads the splits, and returns each one's outcome. It is called again, with whole files, if cells have
// line breaks. The result has, for each split of the last call, the lines of its file that come before it.
func ParseTable(ctx context.Context, env *jobs.Env, path string, spec format.TableSpec,
	parse func(mr.Engine, mr.Dataset[TableSplit]) ([]TableOutcome, error),
) (linesBefore []int64, err error) {
	const bytesPerRow = 20
	err = input.With(ctx, env.FS, path, input.WholeFile, func(sources []input.File) error {
		warnOfInput(env, sources)
		var size int64
		for _, s := range sources {
			size += s.Size
		}
		r := tableReader{env: env, input: path, spec: spec}
		var files, splits []TableSplit
		for _, s := range sources {
			file, splittable, err := r.readHead(ctx, s)
			if err != nil {
				return s.Explain(err)
			}
			files = append(files, file)
			ranges := []input.Range{input.Whole}
			if splittable {
				ranges = s.Cut(file.Layout.Start.Offset, input.SplitBytes(size))
			}
			for _, file.Range = range ranges {
				splits = append(splits, file)
			}
		}
		engine := (&loader{env: env}).readingEngine(sources[0].Path, size/bytesPerRow)
		for ; ; splits = files {
			outcomes, err := parse(engine, mr.FromValues(splits...))
			if err == nil {
				linesBefore, err = reviewSplits(env, splits, outcomes)
			}
			if !errors.Is(err, errSplitInQuotes) {
				return err
			}
		}
	})
	return linesBefore, err
}

// readHead returns all of a file as one split, and whether that can be cut.
func (r *tableReader) readHead(ctx context.Context, s input.File) (whole TableSplit, splittable bool, err error) {
	whole = TableSplit{File: s, Range: input.Whole}
	columns, err := s.OpenColumns(ctx, r.env.FS)
	if err != nil {
		return whole, false, err
	}
	if whole.File.Columnar = columns != nil; whole.File.Columnar {
		table, err := format.NewColumnTable(columns, s.Origin(r.input), r.spec, r.previous)
		if err == nil {
			whole.Layout = table.Layout()
			r.warn(s, table)
			_ = table.ReadColumns(columns, 0, s.Size, func(*format.Table) error { // a task meets any error again
				r.previous = table
				return io.EOF
			})
		}
		return whole, true, err
	}
	err = input.Read(ctx, r.env.FS, s.Path, 0, func(file io.Reader) error {
		text, err := format.Open(file, "")
		if err != nil {
			return err
		}
		splittable, text.Origin = text.Verbatim, s.Origin(r.input)
		table, err := format.NewTable(text, r.spec, r.previous)
		if err == nil {
			whole.Layout = table.Layout()
			if r.warn(s, table); table.Next() {
				r.previous = table
			}
		}
		return err
	})
	return whole, splittable, err
}

// reviewSplits returns the lines before each split, or the first fault.
func reviewSplits(env *jobs.Env, splits []TableSplit, outcomes []TableOutcome) (linesBefore []int64, err error) {
	var lines int64
	var warnings []string
	warned := false
	for i := 0; i < len(splits) && err == nil; i++ {
		s, o := &splits[i], outcomes[i]
		if s.Range.First {
			lines, warned = s.Layout.Start.Lines, false
		}
		if o.LegacyLine > 0 && !warned {
			warnings, warned = append(warnings, s.File.ErrorAt(lines+o.LegacyLine, legacyWarning).Error()), true
		}
		if o.Fault != nil && o.Fault.OpenQuote && s.Range.Length > 0 {
			return nil, errSplitInQuotes
		} else if o.Fault != nil {
			err = s.File.ErrorAt(lines+o.Fault.Line, "%s", o.Fault.Message)
		}
		linesBefore, lines = append(linesBefore, lines), lines+o.Lines
	}
	for _, warning := range warnings {
		env.Warn(warning)
	}
	return linesBefore, err
}
