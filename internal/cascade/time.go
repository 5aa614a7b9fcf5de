package cascade

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/kerf/kerf/internal/format"
)

// mostSeconds is in the year 5138. Times in milliseconds have exceeded it since 1973.
const mostSeconds = 1e11

// timeOf returns a row's time in microseconds since 1970.
func timeOf(row *format.Table) (int64, error) {
	if when, isDate, err := row.Date(timeColumn); isDate || err != nil {
		return when.UnixMicro(), err
	}
	cell := string(row.Cell(timeColumn))
	seconds, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(seconds) {
		if when, ok := parseISO(cell); ok {
			return when.UnixMicro(), nil
		}
		if seconds, err = row.Number(timeColumn); err != nil { // which knows of decimal commas
			return 0, row.Errorf("the time %.40q is neither Unix seconds nor ISO 8601: write it like 1709294400 or 2024-03-01T12:00:00Z", cell)
		}
	}
	if math.Abs(seconds) > mostSeconds {
		return 0, row.Errorf("the time %.40s is too large for Unix seconds: if it counts milliseconds, divide it by 1000", cell)
	}
	return int64(math.Round(seconds * 1e6)), nil
}

// mayBeDayNumber reports whether a time, in microseconds, is what a spreadsheet
// would write for a day from 2000 to 2049 if the cell lost its date format.
func mayBeDayNumber(when int64) bool { return 36_526e6 <= when && when < 54_789e6 }

// isoLayouts are the calendar forms of ISO 8601, the commonest first. Any of
// them may have a fraction after its seconds.
var isoLayouts = func() []string {
	var layouts []string
	for _, clock := range []string{"2006-01-02T15:04:05", "2006-01-02T15:04", "20060102T150405", "20060102T1504", "2006-01-02T15"} {
		for _, zone := range []string{"Z07:00", "", "Z0700", "Z07"} {
			layouts = append(layouts, clock+zone)
		}
	}
	return layouts
}()

// parseISO takes a time without a zone as UTC. As databases do, it allows a blank for the T and before the zone,
// and slashes or dots in a date that starts with its year.
func parseISO(text string) (time.Time, bool) {
	text = strings.TrimSuffix(strings.ToUpper(text), " UTC")
	text = strings.Replace(strings.Replace(text, " ", "T", 1), " ", "", 1)
	if len(text) >= len(time.DateOnly) && text[4] == text[7] && (text[4] == '/' || text[4] == '.') {
		text = strings.Replace(text, text[4:5], "-", 2)
	}
	if len(text) == len(time.DateOnly) {
		text += "T00:00:00Z"
	}
	for _, layout := range isoLayouts {
		if when, err := time.Parse(layout, text); err == nil {
			return when, true
		}
	}
	return time.Time{}, false
}
