package cascade

import (
	"testing"
	"time"
)

func TestISOTimes(t *testing.T) {
	noon := time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	for text, after := range map[string]time.Duration{
		"2024-03-01T12:00:00Z": 0, "2024-03-01t12:00:00z": 0, "2024-03-01 12:00:00": 0, "2024-03-01 12:00:00 UTC": 0,
		"2024-03-01T14:00:00+02:00": 0, "2024-03-01 07:00:00 -0500": 0, "2024-03-01 13:00:00+01": 0, "20240301T120000Z": 0,
		"2024-03-01T12:30": 30 * time.Minute, "2024-03-01T12:00:00.25Z": time.Second / 4, "2024-03-01": -12 * time.Hour,
	} {
		if got, ok := parseISO(text); !ok || got.Sub(noon) != after {
			t.Errorf("%s is read as %v", text, got)
		}
	}
	for _, text := range []string{"", "01/03/2024", "2024-02-30", "2024-03-01T25:00", "yesterday"} {
		if got, ok := parseISO(text); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func FuzzParseISO(f *testing.F) {
	f.Add("2024-03-01 07:00:00.5 -0500")
	f.Add("20240301T1200Z")
	f.Fuzz(func(t *testing.T, text string) {
		when, ok := parseISO(text)
		if again, _ := parseISO(when.Format(time.RFC3339Nano)); ok && when.UTC().Year() > 0 && !again.Equal(when) && when.Location() == time.UTC {
			t.Errorf("%q is %v, which is read back as %v", text, when, again)
		}
	})
}
