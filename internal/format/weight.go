package format

import (
	"bytes"
	"errors"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// Weight is a number that is not negative, as it was read: a whole number
// itself, or else the bits of a float64 with the sign bit set as a tag.
type Weight uint64

const floatTag = 1 << 63

var errWeightRange = errors.New("is not a weight, which is finite and not negative")

func parseWeight(cell []byte, decimal byte) (Weight, error) {
	if whole, ok := wholeNumber(cell); ok {
		return Weight(whole), nil
	}
	x, err := parseNumber(cell, decimal)
	switch {
	case err != nil && isTruth(string(cell)):
		return Weight(truth(cell)), nil
	case err != nil:
		return 0, err
	case !(0 <= x && x <= 1e280): // leaves room for sums
		return 0, errWeightRange
	}
	return floatWeight(x), nil
}

// isTruth reports whether a cell is True or False, which as weights are 1 and 0.
func isTruth(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}

func truth(cell []byte) float64 {
	if len(cell) == len("true") {
		return 1
	}
	return 0
}

func floatWeight(x float64) Weight {
	if x < 1<<62 && x == math.Floor(x) {
		return Weight(x)
	}
	return Weight(math.Float64bits(x) | floatTag)
}

// leadingWeight reads as much of a weight at text[at] as is digits and a
// decimal point, and returns its length. The text must end as lines.buffer does.
func leadingWeight(text []byte, at int, decimal byte) (w Weight, length int) {
	whole, digits := leadingDigits(text, at)
	if digits == 0 || text[at+digits] != '.' || decimal == ',' {
		return Weight(whole), digits
	}
	end := at + digits + 1
	fraction, places := leadingDigits(text, end)
	if end += places; places < 8 { // both terms are exact, so the quotient is rounded once, as strconv does
		scale := math.Pow10(places)
		return floatWeight((float64(whole)*scale + float64(fraction)) / scale), end - at
	}
	for text[end]-'0' <= 9 {
		end++
	}
	x, _ := parseFloat(text[at:end]) // digits around a point are a number
	return floatWeight(x), end - at
}

// Float returns the weight's value.
func (w Weight) Float() float64 {
	if w < floatTag {
		return float64(w)
	}
	return math.Float64frombits(uint64(w &^ floatTag))
}

// WeightSum is an upper bound on a sum of weights. Unlike a floating-point sum, it does not
// depend on the order of adding.
type WeightSum struct {
	High, Low uint64  // the sum of the whole weights
	Exponents []int64 // counts the others by their binary exponent; nil if there are none
}

// Add adds one weight.
func (s *WeightSum) Add(w Weight) {
	if w < floatTag {
		low, carry := bits.Add64(s.Low, uint64(w), 0)
		s.High, s.Low = s.High+carry, low
		return
	}
	if s.Exponents == nil {
		s.Exponents = make([]int64, 1<<11)
	}
	s.Exponents[w&^floatTag>>52]++
}

// Merge adds the weights of another sum.
func (s *WeightSum) Merge(other WeightSum) {
	low, carry := bits.Add64(s.Low, other.Low, 0)
	s.High, s.Low = s.High+other.High+carry, low
	if s.Exponents == nil && other.Exponents != nil {
		s.Exponents = make([]int64, len(other.Exponents))
	}
	for exponent, count := range other.Exponents {
		s.Exponents[exponent] += count
	}
}

// Scale is a number of decimal places: a weight w is w * 10^Scale in fixed point.
type Scale int

// Scale keeps whole weights as they are if their sum is at most limit. For
// others it gives as many places as keep the sum under 2^50, so that the
// rounding error of a float64 cannot change a digit that was typed.
func (s *WeightSum) Scale(limit uint64) Scale {
	if s.Exponents == nil && s.High == 0 && s.Low <= limit {
		return 0
	}
	bound := math.Ldexp(float64(s.High), 64) + float64(s.Low)
	for exponent, count := range s.Exponents {
		bound += math.Ldexp(float64(count), exponent-1022)
	}
	places := 300
	for bound*math.Pow10(places) > 1<<50 {
		places--
	}
	return Scale(places)
}

// Unit returns what 1 in fixed point stands for.
func (s Scale) Unit() float64 { return math.Pow10(-int(s)) }

// ScaleOf is the inverse of Scale.Unit.
func ScaleOf(unit float64) Scale { return Scale(math.Round(-math.Log10(unit))) }

// Fixed returns w in fixed point. A positive weight stays positive.
func (s Scale) Fixed(w Weight) int64 {
	if s == 0 && w < floatTag || w == 0 {
		return int64(w)
	}
	return max(1, int64(math.Round(w.Float()*math.Pow10(int(s)))))
}

// Append writes a fixed-point weight as an exact decimal.
func (s Scale) Append(out []byte, fixed int64) []byte {
	start := len(out)
	out = strconv.AppendInt(out, fixed, 10)
	if s == 0 || fixed == 0 {
		return out
	}
	digits := len(bytes.TrimRight(out[start:], "0"))
	whole := len(out) - start - int(s) // digits before the point
	switch {
	case whole < -6 || s < 0:
		return strconv.AppendInt(append(out[:start+digits], 'e'), int64(whole-digits), 10)
	case whole >= digits:
		return out[:start+whole]
	}
	point := "."
	if whole <= 0 {
		point, whole = "0.000000"[:2-whole], 0
	}
	out = append(out[:start+digits], point...)
	copy(out[start+whole+len(point):], out[start+whole:])
	copy(out[start+whole:], point)
	return out
}
