package ingest

import (
	"cmp"
	"context"
	"io"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/jobs"
)

const legacyWarning = "the text is not UTF-8, and is read as Windows-1252: if names look wrong, save it as UTF-8"

// ReadTable calls use for each row of a table, in the driver. The path is any
// that Load takes for an edge list. Errors, those of use too, come back with the file's name.
func ReadTable(ctx context.Context, env *jobs.Env, path string, spec format.TableSpec, use func(row *format.Table) error) error {
	return input.With(ctx, env.FS, path, input.WholeFile, func(sources []input.File) error {
		warnOfInput(env, sources)
		r := tableReader{env: env, input: path, spec: spec, use: use}
		for _, s := range sources {
			if err := r.read(ctx, s); err != nil {
				return s.Explain(err)
			}
		}
		return nil
	})
}

type tableReader struct {
	env      *jobs.Env
	input    string
	spec     format.TableSpec
	use      func(*format.Table) error
	previous *format.Table // the latest file that had rows
	doubted  int           // files with warnings
}

func (r *tableReader) read(ctx context.Context, s input.File) error {
	columns, err := s.OpenColumns(ctx, r.env.FS)
	if err != nil {
		return err
	}
	if columns != nil {
		table, err := format.NewColumnTable(columns, s.Origin(r.input), r.spec, r.previous)
		if err != nil {
			return err
		}
		defer r.warn(s, table)
		return table.ReadColumns(columns, 0, s.Size, r.add)
	}
	return input.Read(ctx, r.env.FS, s.Path, 0, func(file io.Reader) error {
		text, err := format.Open(file, "")
		if err != nil {
			return err
		}
		text.Origin = s.Origin(r.input)
		table, err := format.NewTable(text, r.spec, r.previous)
		if err != nil {
			return err
		}
		for err == nil && table.Next() {
			err = r.add(table)
		}
		r.warn(s, table)
		return cmp.Or(err, table.Err())
	})
}

func (r *tableReader) add(row *format.Table) error {
	r.previous = row
	return r.use(row)
}

func (r *tableReader) warn(s input.File, table *format.Table) {
	const mostFiles = 2 // the parts of a table tend to share their faults
	if line := table.LegacyLine(); line > 0 {
		r.env.Warn(s.ErrorAt(line, legacyWarning).Error())
	}
	if warnings := table.Warnings(); len(warnings) > 0 && r.doubted < mostFiles {
		r.doubted++
		for _, warning := range warnings {
			r.env.Warn(s.Name + ": " + warning)
		}
	}
}
