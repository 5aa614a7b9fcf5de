package frequency

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

// loggedFrequencies is algorithm 2 done plainly.
func loggedFrequencies(arcs []arc, events []spread.Event, items int, window int64) []float64 {
	frequencies := make([]float64, len(arcs))
	for item := range uint32(items) {
		first := map[int]int64{}
		for _, e := range events {
			if when, seen := first[int(e.User)]; e.Item == item && (!seen || e.Time < when) {
				first[int(e.User)] = e.Time
			}
		}
		var live, influenced uint
		for i, a := range arcs {
			from, shared := first[a.tail]
			if to, followed := first[a.head]; shared && followed && from < to && to-from <= window {
				live, influenced = live|1<<i, influenced|1<<a.head
			}
		}
		creditArcs(arcs, live, ^influenced, 1/float64(items), frequencies)
	}
	return frequencies
}

func TestReplayMatchesAPlainSearch(t *testing.T) {
	const n, items = 9, 6
	env := newEnv(t, 2, 0)
	seeded.Check(t, func(rt *rapid.T) {
		seed, window := rapid.Uint64().Draw(rt, "seed"), rapid.Int64Range(1, 12).Draw(rt, "window")
		arcs, random := randomArcs(seed, n, rapid.IntRange(1, 60).Draw(rt, "arcs"), false), hash.Stream(seed)
		events := make([]spread.Event, rapid.IntRange(0, 90).Draw(rt, "events"))
		for i := range events {
			events[i] = spread.Event{User: uint32(random.Below(n)), Item: uint32(random.Below(items)), Time: int64(random.Below(12))}
		}
		want, tr := loggedFrequencies(arcs, events, items, window), newTraffic(t, env, newGraph(n, arcs, 2))
		log := &Log{Shares: spread.NewLog(n, events), Items: items}
		if err := tr.Replay(t.Context(), env, log, time.Duration(window)*time.Microsecond, rapid.IntRange(0, items).Draw(rt, "held out")); err != nil {
			rt.Fatal(err)
		}
		got := valuesOf(t, tr, tr.Pooled())
		for i, a := range arcs {
			if frequency := got[[2]int{a.tail, a.head}]; math.Abs(frequency-want[i]) > 1e-9 {
				rt.Fatalf("arc %v has frequency %v, want %v", a, frequency, want[i])
			}
		}
	})
}

func TestSmoothingFollowsHowWellThePastPredicts(t *testing.T) {
	const n, items = 200, 300
	env, arcs := newEnv(t, 2, 1), randomArcs(1, n, 3000, false)
	share := func(usedArcs int) float64 {
		var events []spread.Event
		for item := range uint32(items) {
			a := arcs[hash.Mix(1, uint64(item))%uint64(usedArcs)]
			events = append(events, spread.Event{User: uint32(a.tail), Item: item}, spread.Event{User: uint32(a.head), Item: item, Time: 1})
		}
		tr, log := newTraffic(t, env, newGraph(n, arcs, 6)), &Log{Shares: spread.NewLog(n, events), Items: items}
		if err := tr.Replay(t.Context(), env, log, time.Second, items/3); err != nil {
			t.Fatal(err)
		}
		return must(tr.ChooseSmoothing(t.Context(), env, log)).Share
	}
	if habits, whims := share(10), share(len(arcs)); habits > 0.1 || whims < 0.8 {
		t.Errorf("the prior has a share of %v where arcs repeat, and %v where they do not", habits, whims)
	}
}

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
