package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// market finds the swaps, and the moves that had to wait for a seat.
type market struct {
	*board
	selfish bool   // in a swap neither may lose; otherwise only the sum counts
	lanes   []lane // from column a to c at a*k+c
	// onlySwaps leaves single moves undone, for a test of pairwise stability.
	onlySwaps bool
	versions  []uint32
	// For each column: those that it may have business with, and those whose lanes must be filled anew.
	partners, refills [][]int32
}

// wishesOnly is the horizon of a lane that lists only the nodes that would not lose.
const wishesOnly = 1

func newMarket(b *board, selfish bool) *market {
	m := &market{
		board: b, selfish: selfish, lanes: make([]lane, b.k*b.k), versions: make([]uint32, b.n),
		partners: make([][]int32, b.k), refills: make([][]int32, b.k),
	}
	for v := range b.dirty {
		b.dirty[v] = forAll
	}
	for i := range m.lanes {
		m.lanes[i] = lane{horizon: wishesOnly, low: wishesOnly, depth: int32(max(4, b.load[i/b.k]/int64(2*b.k)))}
	}
	for a := range int32(b.k) {
		m.lane(a, a).horizon = -never
	}
	return m
}

// settle makes legal moves and swaps until none is left, or for the most rounds.
func (m *market) settle(ctx context.Context, most int) (rounds int) {
	for busy := true; busy && rounds < most && ctx.Err() == nil; rounds++ {
		moves := m.playLegal()
		deals, unsure := m.round()
		busy = moves+deals > 0 || unsure
	}
	return rounds
}

func (m *market) lane(from, to int32) *lane { return &m.lanes[int(from)*m.k+int(to)] }

// bothMustAgree reports whether neither side of a swap between two columns may lose.
// Whoever is left out pays nothing and would never agree, so there the sum decides.
func (m *market) bothMustAgree(a, c int32) bool { return m.selfish && a != m.out && c != m.out }

// admits reports whether two sides with these changes would swap between columns a and c.
func (m *market) admits(a, c int32, one, other int64) bool {
	return one+other < 0 && (one <= 0 && other <= 0 || !m.bothMustAgree(a, c))
}

// room returns how many users may move from one column to another.
func (m *market) room(from, to int32) int64 {
	if m.onlySwaps {
		return 0
	}
	return min(m.load[from]-m.min[from], m.max[to]-m.load[to])
}

// mayDeal reports whether a node of column a with that change may move or swap to c.
func (m *market) mayDeal(a, c int32, change int64) bool {
	return change < 0 && m.room(a, c) > 0 || m.admits(a, c, change, m.lane(c, a).low)
}

// round tries every pair of columns that may have business. It is unsure if a
// pair had none, but may have some beyond a lane's horizon.
func (m *market) round() (deals int, unsure bool) {
	m.collectOffers()
	for a := range int32(m.k) {
		m.partners[a] = m.partners[a][:0]
		for c := range a {
			if m.mayDeal(a, c, m.lane(a, c).low) || m.mayDeal(c, a, m.lane(c, a).low) {
				m.partners[a], m.partners[c] = append(m.partners[a], c), append(m.partners[c], a)
			}
		}
	}
	parallel.For(m.Workers, m.k, 1, func(_, a, _ int) {
		for _, c := range m.partners[a] {
			m.lane(int32(a), c).tidy(m.versions)
		}
	})
	for a := range int32(m.k) {
		for _, c := range m.partners[a] {
			if c > a {
				break
			}
			made := m.trade(a, c, m.lane(a, c).offers, m.lane(c, a).offers)
			there, back := m.review(a, c, made), m.review(c, a, made)
			deals, unsure = deals+made, unsure || there || back
		}
	}
	return deals, unsure
}

// review has a lane filled anew if its offers are used up and there may be more.
func (m *market) review(a, c int32, deals int) (refill bool) {
	l := m.lane(a, c)
	l.deals += int32(deals)
	if refill = (deals == 0 || deals >= len(l.offers)) && m.mayDeal(a, c, l.horizon); refill {
		m.refills[a] = append(m.refills[a], c)
	}
	return refill
}

// collectOffers brings the lanes up to date. Each worker takes some columns, and
// goes through the nodes in order, which is far faster than column by column.
func (m *market) collectOffers() {
	for v, dirty := range m.dirty {
		m.versions[v] += uint32(dirty & forSwaps)
	}
	workerOf, loads := make([]int, m.k), make([]int64, m.Workers)
	for a := range int32(m.k) {
		workerOf[a] = slices.Index(loads, slices.Min(loads))
		loads[workerOf[a]] += m.load[a]
		for _, c := range m.refills[a] {
			if m.bothMustAgree(a, c) {
				m.lane(a, c).empty(wishesOnly)
			} else {
				m.lane(a, c).empty(never)
			}
		}
	}
	parallel.For(m.Workers, m.Workers, 1, func(worker, share, _ int) {
		for v, a := range m.class {
			if dirty := m.dirty[v]&forSwaps != 0; dirty && workerOf[a] == share {
				m.offerAll(&m.pads[worker], uint32(v), a)
			} else if len(m.refills[a]) > 0 && workerOf[a] == share {
				m.offerAgain(&m.pads[worker], uint32(v), a)
			}
		}
	})
	for v := range m.dirty {
		m.dirty[v] &^= forSwaps
	}
	clear(m.refills)
}

func (m *market) offerAll(pad *pad, v uint32, a int32) {
	row := m.row(pad, v)
	lanes, own := m.lanes[int(a)*m.k:][:len(row)], row[a]
	for c, cost := range row {
		if cost-own < lanes[c].horizon {
			lanes[c].add(offer{cost - own, v, m.versions[v]}, m.versions)
		}
	}
}

func (m *market) offerAgain(pad *pad, v uint32, a int32) {
	row := m.partialRow(pad, v, m.refills[a])
	for _, c := range m.refills[a] {
		if l, change := m.lane(a, c), row[c]-row[a]; change < l.horizon {
			l.add(offer{change, v, m.versions[v]}, m.versions)
		}
	}
}
