package format

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"regexp"
	"strconv"
	"strings"
	"unsafe"
)

// leadingDigits returns the value and the count of the digits, eight at most,
// that start at text[at]. Eight bytes must be there.
func leadingDigits(text []byte, at int) (value uint32, count int) {
	word := binary.LittleEndian.Uint64(text[at:]) ^ 0x3030303030303030
	count = bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	// Each multiplication joins adjacent groups of digits: 1 to 2, 2 to 4, then 4 to 8.
	word = word << uint(64-8*count) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return uint32(word * (10000<<32 + 1) >> 32), count
}

// wholeNumber reads up to 18 digits.
func wholeNumber(cell []byte) (value int64, ok bool) {
	for _, c := range cell {
		if c-'0' > 9 {
			return 0, false
		}
		value = value*10 + int64(c-'0')
	}
	return value, 0 < len(cell) && len(cell) <= 18
}

var (
	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("may have a decimal comma or a thousands comma: give --decimal comma or --decimal point, or write it without the comma")

	pointGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{2,3})*,\d{3}|([ '’\x{a0}\x{202f}]\d{3})+)(\.\d*)?$`)
	commaGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}]\d{3})+(,\d*)?$`)
)

// parseNumber reads a number as people and spreadsheets write it. The decimal
// mark, '.' or ',' or 0 if unknown, matters only for numbers such as 1,234 and 1.234.
// The result may be infinite or NaN.
func parseNumber(cell []byte, decimal byte) (float64, error) {
	text := unsafe.String(unsafe.SliceData(cell), len(cell)) // not kept past the call
	if percent, ok := strings.CutSuffix(text, "%"); ok && !strings.HasSuffix(percent, "%") {
		x, err := parseNumber(trim(cell[:len(percent)]), decimal)
		return x / 100, err
	}
	if rest, ok := strings.CutPrefix(text, "−"); ok {
		text = "-" + rest
	}
	comma := strings.IndexByte(text, ',')
	switch threeAfter := len(text) >= 5 && text[0] != '0' && (text[len(text)-4] == ',' || text[len(text)-4] == '.'); {
	case threeAfter && comma >= 0 && decimal != ',' && pointGrouped.MatchString(text):
		if decimal == 0 && commaGrouped.MatchString(strings.Replace(text, ",", ".", 1)) && strings.Count(text, ",") == 1 {
			return 0, errAmbiguous
		}
		return parseGrouped(text, '.')
	case threeAfter && decimal == ',' && commaGrouped.MatchString(text):
		return parseGrouped(text, ',')
	}
	var short [32]byte
	plain := append(short[:0], text...)
	if comma >= 0 {
		plain[comma] = '.'
	}
	x, err := parseFloat(plain)
	switch {
	case err == nil:
		return x, nil
	case pointGrouped.MatchString(text):
		return parseGrouped(text, '.')
	case commaGrouped.MatchString(text):
		return parseGrouped(text, ',')
	}
	return 0, err
}

func parseGrouped(text string, decimal rune) (float64, error) {
	return parseFloat([]byte(strings.Map(func(c rune) rune {
		switch {
		case c == decimal:
			return '.'
		case c == '-', '0' <= c && c <= '9':
			return c
		}
		return -1
	}, text)))
}

func parseFloat(text []byte) (float64, error) {
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil && !math.IsInf(x, 0) {
		return 0, errNotNumber
	}
	return x, nil
}

func isNumber(cell string) bool {
	_, err := parseNumber([]byte(cell), '.')
	return err == nil
}

// decimalMark returns the mark of the first cell that can be read in one way only, or 0.
func decimalMark(cells []string) byte {
	for _, cell := range cells {
		at := strings.LastIndexAny(cell, ".,")
		if at < 0 {
			continue
		}
		asPoint, err := parseNumber([]byte(cell), '.')
		asComma, _ := parseNumber([]byte(cell), ',')
		switch mark := cell[at]; {
		case err != nil || asPoint != asComma:
		case strings.IndexByte(cell, mark) == at:
			return mark
		default: // a mark that appears twice separates thousands, so the other is the decimal mark
			return '.' + ',' - mark
		}
	}
	return 0
}
