package split

import (
	"context"
	"fmt"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// splitWriter turns the split job's records into files with the user's ids.
type splitWriter struct {
	env   *jobs.Env
	g     *ingest.Graph
	parts []int32
	to    string
	rows  mr.Dataset[Rows]
	next  int // the first record of rows that is not yet written
	id    []byte
}

func (w *splitWriter) write(ctx context.Context, dir string, summaries []PartSummary) error {
	for part := range summaries {
		s := &summaries[part]
		for table, count := range [Tables]*int64{&s.Vertices, &s.Edges, &s.Remote} {
			name, columns := w.describe(table)
			path := hdfsio.Join(dir, fmt.Sprintf("part-%05d", part), name+output.Extension(w.to))
			if err := output.Table(ctx, w.env, path, w.to, columns, func(out *format.TableWriter) error { return w.fill(out, part, table, count) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *splitWriter) describe(table int) (name string, columns []columnar.Field) {
	switch table {
	case Remote:
		return "remote", []columnar.Field{output.Text("id"), output.Integer("part")}
	case Edges:
		if columns = []columnar.Field{output.Text("source"), output.Text("target")}; w.g.Shape.Weighted {
			columns = append(columns, output.Float("weight"))
		}
		return "edges", columns
	}
	columns = []columnar.Field{output.Text("id")}
	for c := 0; w.g.Vertices.Weights != nil && c < w.g.Vertices.Constraints; c++ {
		columns = append(columns, output.Float(fmt.Sprint("weight_", c)))
	}
	return "vertices", columns
}

func (w *splitWriter) fill(out *format.TableWriter, part, table int, count *int64) error {
	edgeScale := format.ScaleOf(w.g.EdgeUnit)
	for ; w.next < w.rows.Len(); w.next++ {
		rows, err := w.rows.At(w.next)
		if err != nil || rows.Part != part || rows.Table != table {
			return err
		}
		*count += int64(len(rows.Vertices))
		for i, v := range rows.Vertices {
			w.addID(out, v)
			switch {
			case table == Remote:
				out.Integer(w.parts[v])
			case table == Edges:
				w.addID(out, rows.Targets[i])
				if w.g.Shape.Weighted {
					out.Weight(rows.Weights[i], edgeScale)
				}
			case w.g.Vertices.Weights != nil:
				for c, weight := range w.g.Vertices.Weight(v) {
					out.Weight(weight, format.ScaleOf(w.g.VertexUnits[c]))
				}
			}
			if err := out.EndRow(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *splitWriter) addID(out *format.TableWriter, v uint32) {
	w.id = w.g.IDs.Append(w.id[:0], v)
	out.Text(w.id)
}
