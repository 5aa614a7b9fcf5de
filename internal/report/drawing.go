package report

import "math"

// Drawing is an SVG picture. Its shapes are painted in the order of the fields.
type Drawing struct {
	Width, Height float64
	Lines         []line
	Boxes         []box
	Dots          []dot
	Labels        []label
}

type line struct{ X1, Y1, X2, Y2 float64 }

type box struct {
	X, Y, Width, Height float64
	Color, Tip          string
}

type dot struct {
	X, Y, Radius float64
	Color, Tip   string
	Ringed       bool
}

// label's Class is "start", "middle" or "end", and maybe "halo".
type label struct {
	X, Y        float64
	Class, Text string
}

func (d *Drawing) line(x1, y1, x2, y2 float64) {
	d.Lines = append(d.Lines, line{tenths(x1), tenths(y1), tenths(x2), tenths(y2)})
}

func (d *Drawing) box(x, y, width, height float64, color, tip string) {
	d.Boxes = append(d.Boxes, box{tenths(x), tenths(y), tenths(width), tenths(height), color, tip})
}

func (d *Drawing) label(x, y float64, class, text string) {
	d.Labels = append(d.Labels, label{tenths(x), tenths(y), class, text})
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

// roundStep returns the least of 1, 2, 5, 10, 20, ... and their tenths that is not under x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// labelStride returns how many of count names along an axis share one label, if there is room for most labels.
func labelStride(count, most int) int {
	stride := 1
	for count > most*stride {
		stride *= 2
	}
	return stride
}
