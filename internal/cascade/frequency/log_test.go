package frequency_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/seeded"
	"github.com/kerf/kerf/mr"
)

type event struct {
	User, Item uint32
	Time       int64
}

// newLog groups events into up to 5 buckets.
func newLog(n int, events []event) *frequency.Log {
	var shares frequency.Shares
	for _, e := range events {
		shares.Add(e.User, hash.Mix(0, uint64(e.Item)), e.Time)
	}
	buckets := frequency.Buckets{Users: n, Count: 5}
	var records []frequency.Record
	shares.Route(buckets.Count, func(key string, routed frequency.Shares) {
		must(0, frequency.GroupShares(nil, &buckets, key, slices.Values([]frequency.Shares{routed}), func(r frequency.Record) { records = append(records, r) }))
	})
	log := must(frequency.NewLog(buckets, mr.FromValues(records...)))
	return &log
}

// loggedFrequencies finds each item's forest by a plain search.
func loggedFrequencies(arcs []arc, events []event, items int, window int64) []float64 {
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
		seed, window := rapid.Uint64().Draw(rt, "seed"), rapid.Int64Range(1, 12*n).Draw(rt, "window")
		arcs, random := randomArcs(seed, n, rapid.IntRange(1, 60).Draw(rt, "arcs"), false), hash.Stream(seed)
		events := make([]event, rapid.IntRange(1, 90).Draw(rt, "events"))
		for i := range events {
			events[i] = event{User: uint32(random.Below(n)), Item: uint32(random.Below(items)), Time: int64(random.Below(12))}
			events[i].Time = events[i].Time*n + int64(events[i].User) // no two users at once
		}
		want, table := loggedFrequencies(arcs, events, items, window), newTable(t, env, newGraph(n, arcs, 2))
		log := newLog(n, events)
		if err := table.Replay(t.Context(), env, log, time.Duration(window)*time.Microsecond, rapid.IntRange(0, log.Items).Draw(rt, "held out")); err != nil {
			rt.Fatal(err)
		}
		got := valuesOf(t, table, table.Pooled())
		for i, a := range arcs {
			if share := got[[2]int{a.tail, a.head}]; math.Abs(share*float64(log.Items)/items-want[i]) > 1e-9 {
				rt.Fatalf("arc %v has frequency %v, want %v", a, share, want[i])
			}
		}
	})
}

// Which user of a cycle is the root is left to chance, so this checks what every forest
// has: a root in each group that nobody else reaches, and one transfer to everyone else.
func TestEqualTimesLoseNoUser(t *testing.T) {
	const n = 9
	env := newEnv(t, 2, 0)
	seeded.Check(t, func(rt *rapid.T) {
		arcs := randomArcs(rapid.Uint64().Draw(rt, "seed"), n, rapid.IntRange(1, 40).Draw(rt, "arcs"), false)
		var events []event
		var ancestors [n]uint // each with the user
		for user := range uint32(n) {
			events, ancestors[user] = append(events, event{User: user, Time: rapid.Int64Range(0, 2).Draw(rt, "day")}), 1<<user
		}
		days, table := slices.Clone(events), newTable(t, env, newGraph(n, arcs, 2))
		if err := table.Replay(t.Context(), env, newLog(n, events), time.Second, 0); err != nil {
			rt.Fatal(err)
		}
		for range n {
			for _, a := range arcs {
				if days[a.tail].Time <= days[a.head].Time {
					ancestors[a.head] |= ancestors[a.tail]
				}
			}
		}
		var received [n]float64
		for ends, share := range valuesOf(t, table, table.Pooled()) {
			if received[ends[1]] += share; share > 0 && days[ends[0]].Time > days[ends[1]].Time {
				rt.Fatalf("arc %v goes back in time", ends)
			}
		}
		for _, group := range ancestors { // users with the same ancestors reach each other
			var members uint
			var got float64
			for user := range n {
				if ancestors[user] == group {
					members, got = members|1<<user, got+received[user]
				}
			}
			want := float64(bits.OnesCount(members))
			if members == group {
				want--
			}
			if math.Abs(got-want) > 1e-9 {
				rt.Fatalf("users %b received the item %v times, want %v", members, got, want)
			}
		}
	})
}

func TestSmoothingFollowsHowWellThePastPredicts(t *testing.T) {
	const n, items = 200, 300
	env, arcs := newEnv(t, 2, 1), randomArcs(1, n, 3000, false)
	share := func(usedArcs int) float64 {
		var events []event
		for item := range uint32(items) {
			a := arcs[hash.Mix(1, uint64(item))%uint64(usedArcs)]
			events = append(events, event{User: uint32(a.tail), Item: item}, event{User: uint32(a.head), Item: item, Time: 1})
		}
		table, log := newTable(t, env, newGraph(n, arcs, 6)), newLog(n, events)
		if err := table.Replay(t.Context(), env, log, time.Second, items/3); err != nil {
			t.Fatal(err)
		}
		return must(table.ChooseSmoothing(t.Context(), env, log)).Share
	}
	if habits, whims := share(10), share(len(arcs)); habits > 0.1 || whims < 0.8 {
		t.Errorf("the prior has a share of %v where arcs repeat, and %v where they do not", habits, whims)
	}
}
