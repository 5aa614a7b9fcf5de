package cost

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

func TestGreatCircleAgreesWithTheHaversine(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		lat := rapid.SliceOfN(rapid.IntRange(-9000, 9000), 2, 2).Draw(t, "lat")
		lon := rapid.SliceOfN(rapid.IntRange(-18000, 18000), 2, 2).Draw(t, "lon")
		point := func(i int) []Point { return []Point{OnSphere(float64(lat[i])/100, float64(lon[i])/100)} }
		m := Model{Users: 1, Classes: 1, Places: &Places{Weight: 1, Sphere: true, Users: point(0), Classes: point(1)}}
		const radians = math.Pi / 18000
		north, east := math.Sin(float64(lat[0]-lat[1])*radians/2), math.Sin(float64(lon[0]-lon[1])*radians/2)
		h := north*north + math.Cos(float64(lat[0])*radians)*math.Cos(float64(lat[1])*radians)*east*east
		want, tolerance := 2*earthRadius*math.Asin(math.Sqrt(min(1, h))), 1e-6
		if h > 0.999 { // both formulas lose digits at the antipode
			tolerance = 1e-3
		}
		if got := m.At(0, 0); math.Abs(got-want) > tolerance {
			t.Fatalf("got %v km, want %v", got, want)
		}
	})
}

func TestMix(t *testing.T) {
	topics := &Topics{Weight: 10}
	topics.Users.Append(nil)
	topics.Users.Append([]Entry{{7, 1}, {2, 4}, {7, 2}})
	topics.Classes.Append([]Entry{{2, 5}})
	topics.Classes.Append([]Entry{{9, 1}})
	m := &Model{
		Users: 2, Classes: 2, Topics: topics, Table: &Table{100, []float64{1, 2, 3, 4}},
		Places: &Places{Weight: 2, Users: []Point{{}, {X: 3, Y: 4}}, Classes: []Point{{}, {X: 3}}},
	}
	selected, row := m.Select([]uint32{1, 0}), make([]float64, 2)
	for v, want := range [][]float64{{0 + 10 + 100, 6 + 10 + 200}, {10 + 2 + 300, 8 + 10 + 400}} {
		m.Row(v, row)
		for p := range want {
			if math.Abs(row[p]-want[p]) > 1e-9 || m.At(v, p) != row[p] || selected.At(1-v, p) != row[p] {
				t.Errorf("user %d, class %d: got %v, %v and %v, want %v", v, p, row[p], m.At(v, p), selected.At(1-v, p), want[p])
			}
		}
	}
}

func TestSurveyAgreesWithSorting(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		var row []float64
		for _, cost := range rapid.SliceOfN(rapid.IntRange(0, 20), 1, 60).Draw(t, "costs") {
			row = append(row, float64(cost))
		}
		s, err := (&Model{Users: 1, Classes: len(row), Table: &Table{1, row}}).Survey(context.Background(), 1)
		sorted, k := slices.Sorted(slices.Values(row)), len(row)
		if err != nil || s.MeanMedian != (sorted[k/2]+sorted[(k-1)/2])/2 || s.MeanLeast != sorted[0] || s.Most != sorted[k-1] || int(s.Closest[0]) != slices.Index(row, sorted[0]) {
			t.Fatalf("got %+v, %v", s, err)
		}
	})
}

func TestConstants(t *testing.T) {
	s := &Survey{Classes: 4, Closest: make([]int32, 10), MeanLeast: 2, MeanMedian: 6}
	for n, want := range map[Normalization]float64{Pessimistic: 24.0 * 3 / (2 * 6 * 4), Optimistic: 24.0 / (2 * 2 * 2), None: 1} {
		if got := n.Constant(s, 120); got != want || n.Constant(s, 0) != 1 {
			t.Errorf("%s: got %v, and without edges %v; want %v and 1", n, got, n.Constant(s, 0), want)
		}
	}
}
