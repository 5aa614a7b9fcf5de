// Package tally sums the weights of a vertex's edges by the label at their far end.
package tally

import (
	"math/bits"
	"slices"
)

// Entry is the weight that leads to one label.
type Entry struct {
	Label uint32
	Sum   int64
}

// Tally is a hash table sized to the row at hand, so it stays in cache and its
// memory does not grow with the graph. It is kept nearly empty, which makes the
// one branch for each edge predictable. The zero Tally is ready for Begin.
type Tally struct {
	slots    []Entry // free where Sum is 0
	shift    uint32
	used     []uint32
	count    int
	entries  []Entry
	gathered []uint32
}

const spread = 0x9e3779b1

// Begin starts a row that has at most that many labels.
func (t *Tally) Begin(labels int) {
	size := max(10, bits.Len(uint(labels))+1, min(15, bits.Len(uint(labels))+3))
	if cap(t.slots) < 1<<size {
		t.slots = make([]Entry, 1<<size)
	}
	t.slots, t.shift, t.count = t.slots[:1<<size], uint32(32-size), 0
	if len(t.used) <= labels {
		t.used = make([]uint32, 2*labels+1)
	}
}

// AddBy adds each weight to the label of its target. Weights are not negative.
func (t *Tally) AddBy(labels, targets []uint32, weights []int64) {
	t.gathered = Gather(t.gathered[:0], labels, targets)
	t.Add(t.gathered, weights)
}

// Gather appends the labels of the targets to out. A loop of its own lets the cache
// misses of these reads overlap, which they cannot between a table's updates.
// The labels may overwrite the targets.
func Gather[Label any](out, labels []Label, targets []uint32) []Label {
	start := len(out)
	out = slices.Grow(out, len(targets))[:start+len(targets)]
	gathered := out[start:][:len(targets)]
	for i, target := range targets {
		gathered[i] = labels[target]
	}
	return out
}

// Add adds each weight to its label. Nil weights are all 1.
func (t *Tally) Add(labels []uint32, weights []int64) {
	slots, used, count, shift := t.slots, t.used, t.count, t.shift&31
	for i, label := range labels {
		weight := int64(1)
		if weights != nil {
			weight = weights[i]
		}
		at := find(slots, label, shift)
		slot := &slots[at]
		used[count] = at
		count += isNew(slot.Sum, weight)
		slot.Label = label
		slot.Sum += weight
	}
	t.count = count
}

// find returns the slot that has the label or else is free.
func find(slots []Entry, label, shift uint32) uint32 {
	at := label * spread >> shift
	for int64(slots[at].Label^label)&(-slots[at].Sum>>63) != 0 {
		at = (at + 1) & uint32(len(slots)-1)
	}
	return at
}

// isNew is 1 if sum is zero and weight is not, without a branch.
func isNew(sum, weight int64) int { return int(uint64((sum-1)&-weight) >> 63) }

// End returns the labels that have any weight, in order of first sight. The
// slice is valid until the next call.
func (t *Tally) End() []Entry {
	if cap(t.entries) < t.count {
		t.entries = make([]Entry, 2*t.count)
	}
	entries, slots := t.entries[:t.count], t.slots
	for i, at := range t.used[:len(entries)] {
		entries[i] = slots[at]
		slots[at].Sum = 0
	}
	return entries
}
