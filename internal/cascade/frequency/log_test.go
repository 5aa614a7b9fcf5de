package frequency_test

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
)

// loggedFrequencies finds each item's forest by a plain search.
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
		want, table := loggedFrequencies(arcs, events, items, window), newTable(t, env, newGraph(n, arcs, 2))
		log := &frequency.Log{Shares: spread.NewLog(n, events), Items: items}
		if err := table.Replay(t.Context(), env, log, time.Duration(window)*time.Microsecond, rapid.IntRange(0, items).Draw(rt, "held out")); err != nil {
			rt.Fatal(err)
		}
		got := valuesOf(t, table, table.Pooled())
		for i, a := range arcs {
			if share := got[[2]int{a.tail, a.head}]; math.Abs(share-want[i]) > 1e-9 {
				rt.Fatalf("arc %v has frequency %v, want %v", a, share, want[i])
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
		table, log := newTable(t, env, newGraph(n, arcs, 6)), &frequency.Log{Shares: spread.NewLog(n, events), Items: items}
		if err := table.Replay(t.Context(), env, log, time.Second, items/3); err != nil {
			t.Fatal(err)
		}
		return must(table.ChooseSmoothing(t.Context(), env, log)).Share
	}
	if habits, whims := share(10), share(len(arcs)); habits > 0.1 || whims < 0.8 {
		t.Errorf("the prior has a share of %v where arcs repeat, and %v where they do not", habits, whims)
	}
}
