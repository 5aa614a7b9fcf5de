package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// MostHeatRows bounds the side of a heat map.
const MostHeatRows = 64

// Heat draws a square matrix of amounts between count things, numbered from 0.
// A row stands for group of them, and noun names them in the tips.
func Heat(matrix [][]float64, count, group int, noun string) *Drawing {
	const left, top, size = 54.0, 20.0, 350.0
	d := &Drawing{Width: 490, Height: top + size + 6}
	most := 0.0
	for _, row := range matrix {
		most = max(most, slices.Max(row))
	}
	pitch, stride := size/float64(len(matrix)), labelStride(len(matrix), min(16, 36/len(strconv.Itoa(count))))
	gap := min(1, pitch/16)
	name := func(i int) string { return Span(i*group, min(count, (i+1)*group)-1) }
	d.box(left, top, size, size, "#f3f5f7", "")
	for i, row := range matrix {
		along := float64(i) * pitch
		if i%stride == 0 {
			d.label(left+along+pitch/2, top-6, "middle", strconv.Itoa(i*group))
			d.label(left-6, top+along+pitch/2+4, "end", strconv.Itoa(i*group))
		}
		for j, amount := range row {
			if amount > 0 {
				tip := fmt.Sprintf("%s %s and %s: %s", noun, name(i), name(j), Number(amount))
				d.box(left+float64(j)*pitch+gap/2, top+along+gap/2, pitch-gap, pitch-gap, shade(math.Sqrt(amount/most)), tip)
			}
		}
	}
	if most > 0 {
		d.heatKey(left+size+10, top, size, most)
	}
	return d
}

// heatKey shows the scale, which is of square roots so that small amounts show.
func (d *Drawing) heatKey(x, top, height, most float64) {
	const steps = 35
	for i := range steps {
		d.box(x, top+height*float64(i)/steps, 10, height/steps+0.5, shade(1-float64(i)/(steps-1)), "")
	}
	d.label(x+14, top+9, "start", short(most))
	d.label(x+14, top+height/2+4, "start", short(most/4))
	d.label(x+14, top+height, "start", "0")
}

// shade goes from pale at 0 to dark at 1.
func shade(t float64) string {
	stops := [][3]float64{{226, 238, 248}, {94, 160, 212}, {10, 44, 102}}
	from := min(1, int(2*t))
	color := "#"
	for c, start := range stops[from] {
		color += fmt.Sprintf("%02x", int(start+(stops[from+1][c]-start)*(2*t-float64(from))))
	}
	return color
}
