package output

import (
	"bufio"
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// The values of --to: for any table, and for a partition.
var (
	TableFormats = []string{format.TSV, format.CSV, format.Parquet, format.Arrow}
	PartsFormats = slices.Concat(TableFormats, []string{format.METIS})
)

// CheckFormat refuses a value of --to that is not among those known.
func CheckFormat(to string, known []string) error {
	if to == "" || slices.Contains(known, to) {
		return nil
	}
	return fault.Inputf("--to is %q: use %s or %s", to, strings.Join(known[:len(known)-1], ", "), known[len(known)-1])
}

// Extension returns how kerf ends the names that it gives to files of a format.
func Extension(to string) string {
	if to == format.METIS {
		return ".part"
	}
	return "." + cmp.Or(to, format.TSV)
}

// Text returns a column of text, such as ids.
func Text(name string) columnar.Field { return columnar.Field{Name: name, Kind: columnar.Text} }

// Integer returns a column of whole numbers, such as parts.
func Integer(name string) columnar.Field { return columnar.Field{Name: name, Kind: columnar.Integer} }

// Float returns a column of weights.
func Float(name string) columnar.Field { return columnar.Field{Name: name, Kind: columnar.Float} }

// Table is File for a table. If to is empty, the name chooses the format.
func Table(ctx context.Context, env *jobs.Env, path, to string, columns []columnar.Field, fill func(*format.TableWriter) error) error {
	return File(ctx, env, path, func(w *bufio.Writer) error {
		table := format.NewTableWriter(w, cmp.Or(to, format.ResultByName(path)), columns...)
		if err := fill(table); err != nil {
			return err
		}
		return table.Close()
	})
}

// Parts writes each vertex's id and part. If to is empty, the name chooses the format.
func Parts(ctx context.Context, env *jobs.Env, path, to string, g *ingest.Graph, parts []int32) error {
	if to == "" && strings.HasSuffix(path, ".npy") {
		return writePartArray(ctx, env, path, g, parts)
	}
	if cmp.Or(to, format.ResultByName(path)) == format.METIS {
		return writePartFile(ctx, env, path, g, parts)
	}
	return Table(ctx, env, path, to, []columnar.Field{Text("id"), Integer("part")}, func(table *format.TableWriter) error {
		return table.Rows(env.Workers, len(parts), func(row *format.TableWriter, v int) {
			row.TextFrom(func(cell []byte) []byte { return g.IDs.Append(cell, uint32(v)) })
			row.Integer(parts[v])
		})
	})
}

func writePartArray(ctx context.Context, env *jobs.Env, path string, g *ingest.Graph, parts []int32) error {
	if !g.IDs.FromZero() && !g.IDs.FromOne() {
		env.Warn("a .npy file has no ids: its parts are in order of id, as kerf convert --ids lists them")
	}
	return File(ctx, env, path, func(w *bufio.Writer) error { return columnar.WriteNPY(w, parts) })
}

func writePartFile(ctx context.Context, env *jobs.Env, path string, g *ingest.Graph, parts []int32) error {
	if !g.IDs.FromOne() {
		env.Warn("a METIS part file has no ids: its lines are in order of id, as kerf convert --ids lists them")
	}
	return File(ctx, env, path, func(w *bufio.Writer) (err error) {
		for v := 0; v < len(parts) && err == nil; v++ {
			_, err = w.Write(append(strconv.AppendInt(w.AvailableBuffer(), int64(parts[v]), 10), '\n'))
		}
		return err
	})
}
