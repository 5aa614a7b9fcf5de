package ingest

import (
	"cmp"
	"context"
	"io"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

const legacyWarning = "the text is not UTF-8, and is read as Windows-1252: if names look wrong, save it as UTF-8"

// ReadTable calls use for each row of a table, in the driver. The path is any
// that Load takes for an edge list. Errors, those of use too, come back with the file's name.
func ReadTable(ctx context.Context, env *jobs.Env, path string, spec format.TableSpec, use func(row *format.Table) error) error {
	return withSources(ctx, env.FS, path, func(sources []source) error {
		sources[0].warn(env)
		var previous *format.Table
		for _, s := range sources {
			columns, err := s.openColumns(ctx, env.FS)
			if err == nil && columns != nil {
				err = format.ReadColumns(columns, s.Size, spec, use)
			}
			if err != nil {
				return s.explain(err)
			}
			if columns != nil {
				continue
			}
			err = withFile(ctx, env.FS, s.Path, 0, func(file io.Reader) error {
				text, err := format.Open(file, "")
				if err != nil {
					return err
				}
				table, err := format.NewTable(text, spec, previous)
				if err != nil {
					return err
				}
				for err == nil && table.Next() {
					previous, err = table, use(table)
				}
				if line := table.LegacyLine(); line > 0 {
					env.Warn(s.errorAt(line, legacyWarning).Error())
				}
				return cmp.Or(err, table.Err())
			})
			if err != nil {
				return s.explain(err)
			}
		}
		return nil
	})
}
