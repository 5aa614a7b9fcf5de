//go:build unix

package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
)

// summarize prints, and perhaps plots, each tool's geometric mean ratios to gpmetis.
func (s *settings) summarize(tools []tool, rows [][]figures) error {
	if len(tools) == 0 || tools[0].name != baseline {
		if s.plot != "" {
			return errors.New("the plot is of ratios to gpmetis, which is not installed")
		}
		return nil
	}
	ratio := func(tool int, figure func(figures) float64) float64 {
		var logs float64
		for _, row := range rows {
			logs += math.Log(figure(row[tool]) / figure(row[0]))
		}
		return math.Exp(logs / float64(len(rows)))
	}
	fmt.Printf("\n| %-18s | %5s | %5s | %6s |\n|---|--:|--:|--:|\n", "Ratio to gpmetis", "Cut", "Time", "Memory")
	var points []point
	for i, t := range tools {
		p := point{t.name, ratio(i, func(f figures) float64 { return f.seconds }), ratio(i, func(f figures) float64 { return max(1, f.cut) })}
		fmt.Printf("| %-18s | %5.3f | %5.2f | %6.2f |\n", t.name, p.cut, p.time, ratio(i, func(f figures) float64 { return f.mebibytes }))
		points = append(points, p)
	}
	if s.plot == "" {
		return nil
	}
	return os.WriteFile(s.plot, []byte(plot(points, fmt.Sprintf("%d graphs, k = %d; lower and further left is better", len(rows), s.k))), 0o666)
}

type point struct {
	name      string
	time, cut float64
}

// plot draws cut against time, which has a logarithmic axis.
func plot(points []point, title string) string {
	const left, right, top, bottom = 70.0, 620.0, 40.0, 330.0
	// The axes' ends, in doublings of time and in twentieths of the cut.
	fastest, slowest, least, most := 0.0, 1.0, 19.0, 20.0
	for _, p := range points {
		fastest, slowest = min(fastest, math.Floor(math.Log2(p.time))), max(slowest, math.Ceil(math.Log2(p.time))+1)
		least, most = min(least, math.Floor(20*p.cut)), max(most, math.Ceil(20*p.cut+0.1))
	}
	x := func(doublings float64) float64 { return left + (right-left)*(doublings-fastest)/(slowest-fastest) }
	y := func(twentieths float64) float64 { return bottom - (bottom-top)*(twentieths-least)/(most-least) }
	var svg strings.Builder
	add := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	add(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 690 380" font-family="sans-serif" font-size="13">`)
	add(`<rect width="690" height="380" fill="white"/><text x="%g" y="24">%s</text>`, left, title)
	for tick := fastest; tick <= slowest; tick++ {
		add(`<path d="M%.1f %gV%g" stroke="#ddd"/><text x="%.1[1]f" y="%[4]g" text-anchor="middle">%g</text>`, x(tick), top, bottom, bottom+18, math.Exp2(tick))
	}
	for tick := least; tick <= most; tick++ {
		add(`<path d="M%g %.1fH%g" stroke="#ddd"/><text x="%g" y="%.1f" text-anchor="end">%.2f</text>`, left, y(tick), right, left-6, y(tick)+4, tick/20)
	}
	add(`<text x="345" y="370" text-anchor="middle">time / gpmetis</text>`)
	add(`<text transform="translate(20 185) rotate(-90)" text-anchor="middle">cut / gpmetis</text>`)
	for _, p := range points {
		color, cx, cy := "#555", x(math.Log2(p.time)), y(20*p.cut)
		if strings.HasPrefix(p.name, "kerf") {
			color = "#0b62c4"
		}
		add(`<g fill="%s"><circle cx="%.1f" cy="%.1f" r="5"/><text x="%.1f" y="%.1f">%s</text></g>`, color, cx, cy, cx+8, cy-6, p.name)
	}
	add(`</svg>`)
	return svg.String()
}
