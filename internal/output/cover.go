package output

import (
	"bufio"
	"cmp"
	"context"
	"iter"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/sets"
	"github.com/kerf/kerf/jobs"
)

// Cover writes the ids of each community on a line. Parquet and Arrow,
// whose rows are all alike, get a row for each membership. If to is empty, the name chooses the format.
func Cover(ctx context.Context, env *jobs.Env, path, to string, ids *ingest.IDs, cover [][]uint32) error {
	to = cmp.Or(to, format.ResultByName(path))
	if to == format.Parquet || to == format.Arrow {
		return writeMembershipRows(ctx, env, path, to, ids, func(yield func(v, label uint32) bool) {
			for label, members := range cover {
				for _, v := range members {
					if !yield(v, uint32(label)) {
						return
					}
				}
			}
		})
	}
	separator := byte('\t')
	if to == format.CSV {
		separator = ','
	}
	return File(ctx, env, path, func(w *bufio.Writer) error {
		var row []byte
		for _, members := range cover {
			row = row[:0]
			for _, v := range members {
				row = append(format.EscapeTail(ids.Append(row, v), len(row), separator), separator)
			}
			row[len(row)-1] = '\n'
			if _, err := w.Write(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// Memberships writes a row for each community of each vertex, under a header.
func Memberships(ctx context.Context, env *jobs.Env, path, to string, ids *ingest.IDs, labels *sets.List) error {
	return writeMembershipRows(ctx, env, path, to, ids, func(yield func(v, label uint32) bool) {
		for v := range labels.Len() {
			for _, label := range labels.At(v) {
				if !yield(uint32(v), label) {
					return
				}
			}
		}
	})
}

func writeMembershipRows(ctx context.Context, env *jobs.Env, path, to string, ids *ingest.IDs, memberships iter.Seq2[uint32, uint32]) error {
	return Table(ctx, env, path, to, []columnar.Field{Text("id"), Integer("community")}, func(table *format.TableWriter) error {
		var id []byte
		for v, label := range memberships {
			id = ids.Append(id[:0], v)
			table.Text(id)
			table.Integer(int32(label))
			if err := table.EndRow(); err != nil {
				return err
			}
		}
		return nil
	})
}
