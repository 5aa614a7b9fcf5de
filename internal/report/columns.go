package report

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

const mostColumns = 128

// column is dark up to low, and pale from there to high.
type column struct {
	name, tip string
	low, high int
}

// PartCounts draws how many of something, which the caption calls what, each part has.
func PartCounts[N int | int64](title, what string, sizes []N) Figure {
	group := (len(sizes) + mostColumns - 1) / mostColumns
	var columns []column
	for run := range slices.Chunk(sizes, group) {
		first := len(columns) * group
		c := column{name: strconv.Itoa(first), low: int(slices.Min(run)), high: int(slices.Max(run))}
		c.tip = fmt.Sprintf("part %s: %s", Span(first, first+len(run)-1), Span(c.low, c.high))
		columns = append(columns, c)
	}
	caption := fmt.Sprintf("%s in each part: from %s to %s.", what, Number(slices.Min(sizes)), Number(slices.Max(sizes)))
	if group > 1 {
		caption += fmt.Sprintf(" A column stands for %d parts: dark up to the smallest, pale up to the largest.", group)
	}
	return Figure{Title: title, Caption: caption, Drawing: drawColumns(columns, min(16, 40/len(columns[len(columns)-1].name)))}
}

// Histogram draws how many of the values, which are 1 or more, are 1, 2–3, 4–7 and so on.
func Histogram(values []int) *Drawing {
	var counts [bits.UintSize]int
	for _, value := range values {
		counts[bits.Len(uint(value))-1]++
	}
	var columns []column
	for power := bits.Len(uint(slices.Min(values))) - 1; power < bits.Len(uint(slices.Max(values))); power++ {
		name := Span(1<<power, 2<<power-1)
		columns = append(columns, column{name, name + ": " + Number(counts[power]), counts[power], counts[power]})
	}
	longest := columns[len(columns)-1].name
	return drawColumns(columns, 64/len(longest))
}

func drawColumns(columns []column, mostNames int) *Drawing {
	const left, top, width, height = 54.0, 10.0, 410.0, 150.0
	d := &Drawing{Width: left + width + 16, Height: top + height + 22}
	most := 1.0
	for _, c := range columns {
		most = max(most, float64(c.high))
	}
	step := roundStep(max(1, most/4))
	most = step * math.Ceil(most/step)
	y := func(value float64) float64 { return top + height*(1-value/most) }
	for value := 0.0; value <= most; value += step {
		d.line(left, y(value), left+width, y(value))
		d.label(left-6, y(value)+4, "end", short(value))
	}
	pitch, stride := width/float64(len(columns)), labelStride(len(columns), mostNames)
	thickness := min(0.8*pitch, 56)
	for i, c := range columns {
		middle, low, high := left+(float64(i)+0.5)*pitch, y(float64(c.low)), y(float64(c.high))
		if c.high > c.low {
			d.box(middle-thickness/2, high, thickness, low-high, "#9dc1e4", c.tip)
		}
		if c.low > 0 {
			low = min(low, y(0)-1)
			d.box(middle-thickness/2, low, thickness, y(0)-low, Accent, c.tip)
		}
		if i%stride == 0 {
			d.label(middle, y(0)+16, "middle", c.name)
		}
	}
	return d
}
