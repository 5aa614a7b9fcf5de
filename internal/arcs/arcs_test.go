package arcs

import (
	"cmp"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/seeded"
)

type arc struct {
	tail, head uint32
	weight     int64
}

func TestRouteAndGatherSortArcsStablyByTail(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		shape := graph.Shape{N: rapid.IntRange(1, 20).Draw(t, "n"), Shift: rapid.Uint8Range(0, 5).Draw(t, "shift"), Weighted: rapid.Bool().Draw(t, "weighted")}
		mirror, vertex := rapid.Bool().Draw(t, "mirror"), rapid.Uint32Range(0, uint32(shape.N-1))
		routed := make([][]Batch, shape.Blocks())
		var got, want []arc
		for range rapid.IntRange(0, 3).Draw(t, "batches") {
			var batch Batch
			for range rapid.IntRange(0, 30).Draw(t, "arcs") {
				a := arc{tail: vertex.Draw(t, "tail"), head: vertex.Draw(t, "head")}
				if shape.Weighted {
					a.weight = int64(1 + len(want))
				}
				batch.Add(a.tail, a.head, a.weight)
				if want = append(want, a); mirror && a.tail != a.head {
					want = append(want, arc{a.head, a.tail, a.weight})
				}
			}
			if !shape.Weighted {
				batch.Weights = nil
			}
			Route(shape, batch, mirror, func(block int, arcs Batch) { routed[block] = append(routed[block], arcs) })
		}
		slices.SortStableFunc(want, func(a, b arc) int { return cmp.Compare(a.tail, b.tail) })

		for block, batches := range routed {
			b, err := Gather(shape, block, batches)
			if err != nil || b.Validate(shape.N) != nil || (b.Weights != nil) != shape.Weighted {
				t.Fatalf("block %d is %+v, error %v", block, b, err)
			}
			reversed := Of(b).Reversed()
			for i, tail := range reversed.Heads {
				if got = append(got, arc{tail: tail, head: reversed.Tails[i]}); shape.Weighted {
					got[len(got)-1].weight = reversed.Weights[i]
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestOversizedBlockIsBadInput(t *testing.T) {
	if _, err := NewBlock(graph.Shape{N: 1}, 0, graph.MaxBlockArcs+1); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}
