package report

import (
	"fmt"
	"math"
	"slices"
)

// Place is a user or a class on a map. On a sphere X is the longitude and Y the latitude.
type Place struct {
	X, Y        float64
	Name, Color string
}

// ClassColor returns the colour of the i-th class. Those next in order differ most.
func ClassColor(i int) string {
	const goldenAngle = 137.508
	return fmt.Sprintf("hsl(%.0f 68%% %d%%)", math.Mod(210+goldenAngle*float64(i), 360), []int{42, 54, 32}[i%3])
}

// Map draws users as dots and classes as rings, on one scale for both axes.
// It names the first classes, as far as there is room.
func Map(users, classes []Place, sphere bool) *Drawing {
	const width, mostHeight, margin, mostNames = 1000.0, 520.0, 30.0, 30
	all := slices.Concat(users, classes)
	if sphere {
		flatten(all)
	}
	left, right := extent(all, func(p Place) float64 { return p.X })
	bottom, top := extent(all, func(p Place) float64 { return p.Y })
	unit := max((right-left)/(width-2*margin), (top-bottom)/(mostHeight-2*margin))
	d := &Drawing{Width: width, Height: tenths(max(120, Ratio(top-bottom, unit)+2*margin))}
	d.box(0, 0, d.Width, d.Height, "#f7f8fa", "")
	radius := tenths(min(5, max(2, 100/math.Sqrt(float64(len(users))))))
	for i, p := range all {
		x, y := d.Width/2+Ratio(p.X-(left+right)/2, unit), d.Height/2-Ratio(p.Y-(bottom+top)/2, unit)
		mark := dot{X: tenths(x), Y: tenths(y), Radius: radius, Color: p.Color, Tip: p.Name}
		if i >= len(users) {
			mark.Radius, mark.Ringed = 7, true
		}
		d.Dots = append(d.Dots, mark)
	}
	for _, ring := range d.Dots[len(users):][:min(len(classes), mostNames)] {
		d.name(ring, clipTo(ring.Tip, 20))
	}
	return d
}

// name labels a ring from above or else from below, wherever it covers no other ring or label.
func (d *Drawing) name(ring dot, text string) {
	reach := func(text string) float64 { return 4 * float64(len([]rune(text))) }
	x := min(max(ring.X, 2*reach(text)), d.Width-2*reach(text))
	for _, y := range []float64{ring.Y - 12, ring.Y + 21} {
		onLabel := func(l label) bool { return math.Abs(l.Y-y) < 14 && math.Abs(l.X-x) < reach(text)+reach(l.Text) }
		onRing := func(o dot) bool {
			return o.Ringed && math.Abs(o.Y-(y-4)) < 12 && math.Abs(o.X-x) < reach(text)+o.Radius
		}
		if !slices.ContainsFunc(d.Labels, onLabel) && !slices.ContainsFunc(d.Dots, onRing) {
			d.label(x, y, "middle halo", text)
			return
		}
	}
}

// flatten projects degrees so that shapes are true at the middle latitude, and
// cuts the globe at Greenwich if that makes the map narrower.
func flatten(places []Place) {
	eastward := func(p Place) float64 { return math.Mod(p.X+360, 360) }
	west, east := extent(places, func(p Place) float64 { return p.X })
	from, to := extent(places, eastward)
	south, north := extent(places, func(p Place) float64 { return p.Y })
	for i, p := range places {
		if to-from < (east-west)/2 {
			p.X = eastward(p)
		}
		places[i].X = p.X * math.Cos((south+north)/2*math.Pi/180)
	}
}

func extent(places []Place, of func(Place) float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, p := range places {
		least, most = min(least, of(p)), max(most, of(p))
	}
	return least, most
}
