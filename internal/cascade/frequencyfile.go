package cascade

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/pieces"
	"github.com/kerf/kerf/mr"
)

var frequencyColumns = []columnar.Field{output.Text("source"), output.Text("target"), output.Float("frequency")}

type frequencyFileParams struct {
	Listing   frequency.Listing
	IDs       ingest.IDs
	Format    string
	Separator byte // of text
}

var frequencyFileJob = mr.RegisterMap(mr.MapOnly[frequencyFileParams, frequency.Record, pieces.Piece]{
	Name:        "write-frequencies",
	Description: "make the rows of a file of frequencies",
	Params: []mr.Param{
		{Name: "listing", Usage: "the worth of each group's hits", Required: true},
		{Name: "ids", Usage: "the vertices' ids", Required: true},
		{Name: "separator", Usage: "the byte between cells", Default: "9"},
	},
	Map: func(_ *mr.Task, p *frequencyFileParams, in mr.Split[frequency.Record], emit func(pieces.Piece)) error {
		r, err := in.At(0)
		switch {
		case err != nil:
			return err
		case p.Format == format.Parquet || p.Format == format.Arrow:
			return p.emitGroups(r.Counts, emit)
		}
		return p.emitText(r.Counts, emit)
	},
})

func (p *frequencyFileParams) emitText(c *frequency.Counts, emit func(pieces.Piece)) error {
	text := pieces.Text{Emit: emit}
	defer text.Flush()
	return p.Listing.Each(c, func(tail, head uint32, share float64) error {
		for _, end := range [2]uint32{tail, head} {
			text.Rows = append(p.IDs.AppendCell(text.Rows, end, p.Separator), p.Separator)
		}
		text.Rows = append(strconv.AppendFloat(text.Rows, share, 'g', 6, 64), '\n')
		text.EndRow()
		return nil
	})
}

func (p *frequencyFileParams) emitGroups(c *frequency.Counts, emit func(pieces.Piece)) error {
	table := columnar.NewGroups(frequencyColumns, p.Format == format.Parquet, func(group *columnar.Group) { emit(pieces.Piece{Group: group}) })
	var id []byte
	err := p.Listing.Each(c, func(tail, head uint32, share float64) error {
		for column, end := range [2]uint32{tail, head} {
			id = p.IDs.Append(id[:0], end)
			table.Text(column, id)
		}
		table.Float(2, share)
		return table.EndRow()
	})
	return cmp.Or(err, table.Close())
}

// writeFrequencies lists every arc, so that a later run can tell which are new.
func (r *run) writeFrequencies(ctx context.Context) error {
	params := &frequencyFileParams{
		Listing: r.table.Listing(r.table.Pooled()), IDs: r.g.IDs,
		Format: format.ResultByName(r.Frequencies), Separator: format.SeparatorFor(r.Frequencies),
	}
	rows, _, err := frequencyFileJob.Run(ctx, r.table.Engine(r.env), params, r.table.Blocks)
	if err != nil {
		return err
	}
	defer rows.Release()
	return output.File(ctx, r.env, r.Frequencies, func(w *bufio.Writer) error {
		switch params.Format {
		case format.Parquet:
			return pieces.JoinTable(columnar.NewParquet(w, frequencyColumns), rows)
		case format.Arrow:
			return pieces.JoinTable(columnar.NewArrow(w, frequencyColumns), rows)
		}
		return pieces.JoinText(w, fmt.Sprintf("source%ctarget%[1]cfrequency\n", params.Separator), rows)
	})
}
