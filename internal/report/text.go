package report

import (
	"fmt"
	"math"
	"strconv"
)

// Number writes a count with commas between its thousands, and a fraction with four digits.
func Number[N int | int64 | float64](n N) string {
	x := float64(n)
	if size := math.Abs(x); !(size < 1e15) || size < 1000 && x != math.Trunc(x) {
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	return Grouped(int64(math.Round(x)))
}

// Grouped writes a count with commas between its thousands.
func Grouped(count int64) string {
	digits := strconv.FormatInt(count, 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Percent writes part as a share of whole.
func Percent[N int | int64 | float64](part, whole N) string {
	return fmt.Sprintf("%.1f%%", 100*Ratio(float64(part), float64(whole)))
}

// Ratio is a over b, or 0 if b is 0.
func Ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// Span writes the whole numbers from first to last.
func Span(first, last int) string {
	if first == last {
		return strconv.Itoa(first)
	}
	return fmt.Sprintf("%d–%d", first, last)
}

// Clip shortens a long id.
func Clip(id string) string { return clipTo(id, 40) }

func clipTo(id string, most int) string {
	if letters := []rune(id); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return id
}

// short writes a number for an axis, which has room for eight letters.
func short(x float64) string {
	if x < 0.01 || x >= 1e15 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	for _, unit := range []struct {
		size   float64
		suffix string
	}{{1e12, "T"}, {1e9, "G"}, {1e6, "M"}} {
		if unit.size <= x && x < 1000*unit.size {
			return Number(x/unit.size) + unit.suffix
		}
	}
	return Number(x)
}
