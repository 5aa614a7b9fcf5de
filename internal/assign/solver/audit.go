package solver

// Stability says who, paying half of each cut edge, would leave an assignment.
type Stability struct {
	// WouldMove counts the users who gain by a legal move, alone or with their group.
	WouldMove int
	// WouldSwap is whether two users or groups would change places.
	WouldSwap bool
}

// Audit tests any assignment. Closed classes take nobody. A group counts as
// being in the class of its first user who has one.
func Audit(p *Problem, classes []int32, closed []bool, resources Resources) (s Stability) {
	in := newInstance(p, resources).closing(closed)
	in.TableBytes = 0 // each row is read about once
	t, moving := in.tableOf(in.toNodes(classes)), make([]int64, in.n)
	t.each(func(scratch *scratch, v uint32) {
		if t.response(scratch, v) != None {
			moving[v] = t.size(v)
		}
	})
	s.WouldMove = int(sum(moving))
	// Without capacities, whoever gains by a swap gains by a move.
	if !in.constrained() && (s.WouldMove == 0 || in.k > MaxAuditedClasses) || in.classes > MaxCappedClasses {
		s.WouldSwap = s.WouldMove > 0
		return s
	}
	s.WouldSwap = t.anySwap()
	return s
}

// anySwap reports whether two nodes would swap. It changes the table.
func (t *costTable) anySwap() bool {
	f := newSwapFinder(t, true)
	f.onlySwaps = true
	for {
		if swaps, unsure := f.round(); swaps > 0 || !unsure {
			return swaps > 0
		}
	}
}
