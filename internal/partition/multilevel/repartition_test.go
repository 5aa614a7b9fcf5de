package multilevel

import (
	"slices"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/jobs"
)

func TestRenumberingKeepsPinnedAndUnequalParts(t *testing.T) {
	limits := graph.NewLimits([]int64{60}, 5, 0, []float64{1, 1, 1, 1, 2})
	d := &driver{Options: Options{Limits: limits}, input: &jobs.Level{Vertices: graph.Vertices{Fixed: []int32{graph.Free, 1}}}}
	parts := []int32{0, 1, 2, 3, 4}
	RenumberToMatch(parts, []int32{3, 0, 4, 2, 1}, d.partKinds())
	if want := []int32{3, 1, 0, 2, 4}; !slices.Equal(parts, want) {
		t.Errorf("got %v, want %v", parts, want)
	}
}
