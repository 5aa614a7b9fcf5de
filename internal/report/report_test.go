package report

import (
	"math"
	"testing"
)

func TestNumber(t *testing.T) {
	for x, want := range map[float64]string{0: "0", 0.25: "0.25", 12.3456: "12.35", 999.99: "1000", 1234567.6: "1,234,568", -123456: "-123,456", 1e100: "1e+100"} {
		if got := Number(x); got != want {
			t.Errorf("%v is written %s, want %s", x, got, want)
		}
	}
}

func TestMapHasNorthUpAndJoinsTheDateLine(t *testing.T) {
	// At 60° two degrees of longitude are as long as one of latitude.
	dots := Map([]Place{{X: 179, Y: 59.5}, {X: -179, Y: 60.5}}, nil, true).Dots
	if east, north := dots[1].X-dots[0].X, dots[0].Y-dots[1].Y; north < 100 || math.Abs(east-north) > 1 {
		t.Errorf("the second place is drawn %v to the east and %v to the north", east, north)
	}
}

func TestMapOfOnePlaceHasItInTheMiddle(t *testing.T) {
	d := Map([]Place{{X: 3, Y: 4}}, []Place{{X: 3, Y: 4}}, false)
	if ring := d.Dots[1]; ring.X != d.Width/2 || ring.Y != d.Height/2 {
		t.Errorf("it is at %v, %v of %v by %v", ring.X, ring.Y, d.Width, d.Height)
	}
}

func TestHistogramCountsByPowersOfTwo(t *testing.T) {
	boxes := Histogram([]int{2, 3, 3, 8, 15}).Boxes
	if len(boxes) != 2 || boxes[0].Tip != "2–3: 3" || boxes[1].Tip != "8–15: 2" {
		t.Errorf("got %+v", boxes)
	}
}
