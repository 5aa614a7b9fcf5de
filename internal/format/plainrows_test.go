package format

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

func TestPlainRowsAreReadAsAnyOther(t *testing.T) {
	piece := rapid.SampledFrom([]string{
		"7", "7", "007", "2.5", "4294967296", "user@example.org", "source", "target", "é", "\xe9", "\u00a0", "\ufeff",
		"#", "%", `"`, "'", " ", "\t", ",", "\r", "\x00", "\x1a", "\x7f",
	})
	cell := rapid.Map(rapid.SliceOfN(piece, 1, 2), func(pieces []string) string { return strings.Join(pieces, "") })
	seeded.Check(t, func(r *rapid.T) {
		layout := &Layout{Format: EdgeList, To: 1, Weight: 2, Decimal: '.', Header: []string{"source", "target"}}
		layout.Separator = rapid.SampledFrom([]byte(" \t,\x01")).Draw(r, "separator")
		for range 50 {
			text := strings.Join(rapid.SliceOfN(cell, 2, 3).Draw(r, "row"), string(layout.Separator))
			var got, want []Edge
			counts, err := ParseEdges(strings.NewReader(text), layout, 1, func(batch *Edges) { got = batch.appendTo(got) })
			p := edgeParser{rows: newRows(strings.NewReader(text), layout.Separator), layout: layout, batch: newBatch(1)}
			if p.next() {
				if p.err = p.addRow(); p.err == nil {
					want = p.flush().appendTo(nil)
				}
			}
			if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(p.err) || counts.LegacyLine != p.legacy {
				r.Fatalf("%q is read as %v, %v; want %v, %v", text, got, err, want, p.err)
			}
		}
	})
}
