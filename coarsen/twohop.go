package coarsen

// MergeTwoHop merges vertices that are still alone and have the same favorite,
// or no edges, at most that many together. It is what shrinks a hub's leaves.
func (m *Merging) MergeTwoHop(most int) {
	room := newWaitingRoom(&m.rules)
	for _, lane := range m.lanes {
		for i, favorite := range lane.Favorite {
			v := lane.First + uint32(i)
			size := m.rules.size(v)
			if m.loads[m.labels[v]] != size || 2*size > m.rules.MaxSize {
				continue
			}
			seat := room.seat(v, favorite)
			label := m.labels[seat.host]
			if seat.taken == 0 || int(seat.taken) >= most || m.loads[label]+size > m.rules.MaxSize {
				seat.host, seat.taken = v, 1
				continue
			}
			m.loads[m.labels[v]] = 0
			m.count--
			m.place(v, label)
			seat.taken++
		}
	}
}

// seat is where a vertex waits for others of its kind.
type seat struct{ host, taken uint32 }

// waitingRoom has a seat for each favorite. A vertex's favorite is of its own
// group, so only labelled and isolated vertices need seats of a finer kind.
type waitingRoom struct {
	rules      *Rules
	byFavorite []seat
	others     map[[3]int32]*seat
}

func newWaitingRoom(rules *Rules) *waitingRoom {
	return &waitingRoom{rules, make([]seat, rules.N), map[[3]int32]*seat{}}
}

func (w *waitingRoom) seat(v, favorite uint32) *seat {
	kind := [3]int32{int32(favorite), 0, Unlabelled}
	if w.rules.Groups != nil {
		kind[1] = w.rules.Groups[v]
	}
	if w.rules.Labels != nil {
		kind[2] = w.rules.Labels[v]
	}
	if favorite != none && kind[2] == Unlabelled {
		return &w.byFavorite[favorite]
	}
	if w.others[kind] == nil {
		w.others[kind] = new(seat)
	}
	return w.others[kind]
}
