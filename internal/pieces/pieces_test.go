package pieces

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/mr"
)

// rowsByTask has tasks without rows, and one with several pieces.
var rowsByTask = []int{0, 3, 150_000, 0, 1}

func TestTextIsJoinedInOrder(t *testing.T) {
	var all []Piece
	var got, want strings.Builder
	for task, rows := range rowsByTask {
		text := Text{Emit: func(piece Piece) { all = append(all, piece) }}
		for row := range rows {
			text.Rows = fmt.Appendln(text.Rows, task, row)
			text.EndRow()
			fmt.Fprintln(&want, task, row)
		}
		text.Flush()
	}
	if err := JoinText(&got, "head\n", mr.FromValues(all...)); err != nil || len(all) < 4 || got.String() != "head\n"+want.String() {
		t.Errorf("%d pieces give %.30q, error %v", len(all), got.String(), err)
	}
}

func TestTablesAreJoinedInOrder(t *testing.T) {
	fields := []columnar.Field{{Name: "task", Kind: columnar.Integer}, {Name: "row", Kind: columnar.Text}}
	for parquet, start := range map[bool]func(io.Writer, []columnar.Field) *columnar.Writer{true: columnar.NewParquet, false: columnar.NewArrow} {
		var all []Piece
		var got, want []byte
		var err error
		for task, rows := range rowsByTask {
			share := columnar.NewGroups(fields, parquet, func(group *columnar.Group) { all = append(all, Piece{Group: group}) })
			for row := range rows {
				share.Integer(0, int32(task))
				share.Text(1, []byte(strconv.Itoa(row)))
				want, err = fmt.Appendln(want, task, row), errors.Join(err, share.EndRow())
			}
			err = errors.Join(err, share.Close())
		}
		var file bytes.Buffer
		err = errors.Join(err, JoinTable(start(&file, fields), mr.FromValues(all...)))
		table, openErr := columnar.Open(columnar.Source{Size: int64(file.Len()), Open: func(offset int64) (io.ReadCloser, error) {
			return io.NopCloser(bytes.NewReader(file.Bytes()[offset:])), nil
		}})
		if err := errors.Join(err, openErr); err != nil {
			t.Fatal(err)
		}
		rows := table.Rows([]int{0, 1}, 0, int64(file.Len()))
		for rows.Next() {
			got = append(rows.Append(append(rows.Append(got, 0), ' '), 1), '\n')
		}
		if err := rows.Close(); err != nil || len(all) != 4 || !bytes.Equal(got, want) {
			t.Errorf("%s: %d pieces give %.30q, error %v", table.Format(), len(all), got, err)
		}
	}
}
