package split

import (
	"bufio"
	"cmp"
	"fmt"
	"iter"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partfile"
	"github.com/kerf/kerf/mr"
)

type writeParams struct {
	partfile.Draft
	Split       params
	To          string
	IDs         ingest.IDs
	Vertices    graph.Vertices
	VertexUnits []float64
	Weighted    bool
	EdgeUnit    float64
}

// writeJob has a file for each table of each part, in that order.
var writeJob = mr.Register(mr.MapReduce[writeParams, *graph.Block, Rows, partfile.File]{
	Name:        "write-split",
	Description: "write each part's vertices, edges and remote neighbours to files",
	Params: []mr.Param{
		{Name: "dir", Usage: "the folder for the files, which get random names", Required: true},
		{Name: "split", Usage: "the number of parts, and each vertex's part", Required: true},
		{Name: "ids", Usage: "the vertices' ids", Required: true},
	},
	Map: func(t *mr.Task, p *writeParams, in mr.Split[*graph.Block], emit func(string, Rows)) error {
		for i := 0; t.Index() == 0 && i < p.Split.K*Tables; i++ { // so that a table without rows is written too
			emit(keyOf(i/Tables, i%Tables), Rows{Part: i / Tables, Table: i % Tables})
		}
		p.Split.route(in, emit)
		return nil
	},
	Reducers:  func(p *writeParams) int { return p.Split.reducers() },
	Partition: func(p *writeParams, key string, reducers int) int { return p.Split.reducerOf(key, reducers) },
	// A reducer holds a part's remote neighbours, and a row group or a few runs.
	ReduceMemory: func(p *writeParams) int64 { return 12*int64(len(p.Split.Parts)) + 16<<20 },
	Reduce: func(t *mr.Task, p *writeParams, key string, runs iter.Seq[Rows], emit func(partfile.File)) error {
		name, columns := p.describe(mr.KeyIndex(key[4:]))
		var count int64
		file, err := p.Write(t.FS(), fmt.Sprintf("part-%05d/%s%s", mr.KeyIndex(key), name, output.Extension(p.To)), func(w *bufio.Writer) (err error) {
			table := format.NewTableWriter(w, p.To, columns...)
			merge(key, runs, func(rows Rows) {
				if err = cmp.Or(err, t.Context().Err()); err == nil {
					count, err = count+int64(len(rows.Vertices)), p.addRows(table, rows)
				}
			})
			return cmp.Or(err, table.Close())
		})
		file.Rows = count
		emit(file)
		return err
	},
})

func (p *writeParams) describe(table int) (name string, columns []columnar.Field) {
	switch table {
	case Remote:
		return "remote", []columnar.Field{output.Text("id"), output.Integer("part")}
	case Edges:
		if columns = []columnar.Field{output.Text("source"), output.Text("target")}; p.Weighted {
			columns = append(columns, output.Float("weight"))
		}
		return "edges", columns
	}
	columns = []columnar.Field{output.Text("id")}
	for c := 0; p.Vertices.Weights != nil && c < p.Vertices.Constraints; c++ {
		columns = append(columns, output.Float(fmt.Sprint("weight_", c)))
	}
	return "vertices", columns
}

// addRows writes rows with the user's ids and units.
func (p *writeParams) addRows(out *format.TableWriter, rows Rows) error {
	var id []byte
	addID := func(v uint32) {
		id = p.IDs.Append(id[:0], v)
		out.Text(id)
	}
	edgeScale := format.ScaleOf(p.EdgeUnit)
	for i, v := range rows.Vertices {
		addID(v)
		switch {
		case rows.Table == Remote:
			out.Integer(p.Split.Parts[v])
		case rows.Table == Edges:
			addID(rows.Targets[i])
			if p.Weighted {
				out.Weight(rows.Weights[i], edgeScale)
			}
		case p.Vertices.Weights != nil:
			for c, weight := range p.Vertices.Weight(v) {
				out.Weight(weight, format.ScaleOf(p.VertexUnits[c]))
			}
		}
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}
