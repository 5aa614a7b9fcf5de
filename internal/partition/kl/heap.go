package kl

// gainHeap is a binary max-heap of vertices whose gains can change. Heaps that
// hold different vertices can share one table of positions.
type gainHeap struct {
	entries  []heapEntry
	position []int32 // by vertex: one more than its index in entries, or 0
}

type heapEntry struct {
	gain   int64
	vertex uint32
}

// set adds v, or changes its gain.
func (h *gainHeap) set(v uint32, gain int64) {
	at := int(h.position[v]) - 1
	switch {
	case at < 0:
		h.entries = append(h.entries, heapEntry{})
		h.up(len(h.entries)-1, heapEntry{gain, v})
	case gain > h.entries[at].gain:
		h.up(at, heapEntry{gain, v})
	default:
		h.down(at, heapEntry{gain, v})
	}
}

func (h *gainHeap) pop() uint32 {
	top, last := h.entries[0].vertex, h.entries[len(h.entries)-1]
	if h.entries = h.entries[:len(h.entries)-1]; len(h.entries) > 0 {
		h.down(0, last)
	}
	h.position[top] = 0
	return top
}

func (h *gainHeap) reset() {
	for _, entry := range h.entries {
		h.position[entry.vertex] = 0
	}
	h.entries = h.entries[:0]
}

func (h *gainHeap) put(at int, entry heapEntry) {
	h.entries[at], h.position[entry.vertex] = entry, int32(at+1)
}

// up passes equal gains, so that the search stays near its last move.
func (h *gainHeap) up(at int, entry heapEntry) {
	for at > 0 && h.entries[(at-1)/2].gain <= entry.gain {
		h.put(at, h.entries[(at-1)/2])
		at = (at - 1) / 2
	}
	h.put(at, entry)
}

func (h *gainHeap) down(at int, entry heapEntry) {
	for child := 2*at + 1; child < len(h.entries); child = 2*at + 1 {
		if child+1 < len(h.entries) && h.entries[child+1].gain > h.entries[child].gain {
			child++
		}
		if h.entries[child].gain <= entry.gain {
			break
		}
		h.put(at, h.entries[child])
		at = child
	}
	h.put(at, entry)
}
