package cost

import (
	"cmp"
	"math"
	"slices"
)

// Topics makes the cosine distance, from 0 to 2, a cost. An empty vector is at 1 from all.
type Topics struct {
	Weight         float64
	Users, Classes Vectors
}

// Entry is a vector's weight for one topic.
type Entry struct {
	Topic  uint32
	Weight float64
}

// Vectors is a list of sparse vectors of length 1, each in order of topic.
type Vectors struct {
	Ends    []int
	Entries []Entry
}

// At returns vector i, which must not be changed.
func (vs *Vectors) At(i int) []Entry {
	if i == 0 {
		return vs.Entries[:vs.Ends[0]]
	}
	return vs.Entries[vs.Ends[i-1]:vs.Ends[i]]
}

// Append adds a vector, scaled to length 1. Entries of one topic add up. It overwrites entries.
func (vs *Vectors) Append(entries []Entry) {
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Topic, b.Topic) })
	merged := entries[:0]
	for _, entry := range entries {
		if last := len(merged) - 1; last >= 0 && merged[last].Topic == entry.Topic {
			merged[last].Weight += entry.Weight
		} else {
			merged = append(merged, entry)
		}
	}
	merged = slices.DeleteFunc(merged, func(entry Entry) bool { return entry.Weight == 0 })
	var length float64
	for _, entry := range merged {
		length = math.Hypot(length, entry.Weight)
	}
	for i := range merged {
		merged[i].Weight /= length
	}
	vs.appendRaw(merged)
}

// Select returns the given vectors, in that order.
func (vs *Vectors) Select(which []uint32) *Vectors {
	selected := new(Vectors)
	for _, i := range which {
		selected.appendRaw(vs.At(int(i)))
	}
	return selected
}

func (vs *Vectors) appendRaw(entries []Entry) {
	vs.Entries = append(vs.Entries, entries...)
	vs.Ends = append(vs.Ends, len(vs.Entries))
}

func (t *Topics) add(v, first int, row []float64) {
	user := t.Users.At(v)
	for i := range row {
		row[i] += t.Weight * max(0, 1-dot(user, t.Classes.At(first+i)))
	}
}

func dot(a, b []Entry) (sum float64) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].Topic < b[0].Topic:
			a = a[1:]
		case a[0].Topic > b[0].Topic:
			b = b[1:]
		default:
			sum += a[0].Weight * b[0].Weight
			a, b = a[1:], b[1:]
		}
	}
	return sum
}
