package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/parallel"
)

// swapFinder finds the swaps, and the moves that a capacity had blocked.
type swapFinder struct {
	*costTable
	selfish bool         // in a swap neither may lose; otherwise only the sum counts
	queues  []offerQueue // from column a to c at a*k+c
	// onlySwaps leaves single moves undone, for a test of pairwise stability.
	onlySwaps bool
	versions  []uint32
	// For each column, in the current round: the columns with which a move or swap may
	// be possible, and the columns whose queues from it must be refilled.
	partners, refills [][]int32
}

// noLoss is the cutoff of a queue that lists only the nodes that would not lose.
const noLoss = 1

func newSwapFinder(t *costTable, selfish bool) *swapFinder {
	f := &swapFinder{
		costTable: t, selfish: selfish, queues: make([]offerQueue, t.k*t.k), versions: make([]uint32, t.n),
		partners: make([][]int32, t.k), refills: make([][]int32, t.k),
	}
	for v := range t.dirty {
		t.dirty[v] = forAll
	}
	for i := range f.queues {
		f.queues[i] = offerQueue{cutoff: noLoss, low: noLoss, depth: int32(max(4, t.load[i/t.k]/int64(2*t.k)))}
	}
	for a := range int32(t.k) {
		f.queue(a, a).cutoff = -infinite
	}
	return f
}

// settle makes legal moves and swaps until none is left, in at most that many rounds.
func (f *swapFinder) settle(ctx context.Context, most int) (rounds int) {
	for busy := true; busy && rounds < most && ctx.Err() == nil; rounds++ {
		moves := f.playLegal()
		exchanges, unsure := f.round()
		busy = moves+exchanges > 0 || unsure
	}
	return rounds
}

func (f *swapFinder) queue(from, to int32) *offerQueue { return &f.queues[int(from)*f.k+int(to)] }

// bothMustAgree reports whether neither side of a swap between two columns may lose.
// Whoever is left out pays nothing and would never agree, so there the sum decides.
func (f *swapFinder) bothMustAgree(a, c int32) bool { return f.selfish && a != f.out && c != f.out }

// admits reports whether two sides with these changes would swap between columns a and c.
func (f *swapFinder) admits(a, c int32, one, other int64) bool {
	return one+other < 0 && (one <= 0 && other <= 0 || !f.bothMustAgree(a, c))
}

// room returns how many users may move from one column to another.
func (f *swapFinder) room(from, to int32) int64 {
	if f.onlySwaps {
		return 0
	}
	return min(f.load[from]-f.min[from], f.max[to]-f.load[to])
}

// mayExchange reports whether a node of column a with that change may move or swap to c.
func (f *swapFinder) mayExchange(a, c int32, change int64) bool {
	return change < 0 && f.room(a, c) > 0 || f.admits(a, c, change, f.queue(c, a).low)
}

// round makes the moves and swaps between all pairs of columns. It is unsure
// if a queue ran out, so that an offer beyond its cutoff may allow more.
func (f *swapFinder) round() (exchanges int, unsure bool) {
	f.collectOffers()
	for a := range int32(f.k) {
		f.partners[a] = f.partners[a][:0]
		for c := range a {
			if f.mayExchange(a, c, f.queue(a, c).low) || f.mayExchange(c, a, f.queue(c, a).low) {
				f.partners[a], f.partners[c] = append(f.partners[a], c), append(f.partners[c], a)
			}
		}
	}
	parallel.For(f.Workers, f.k, 1, func(_, a, _ int) {
		for _, c := range f.partners[a] {
			f.queue(int32(a), c).compact(f.versions)
		}
	})
	for a := range int32(f.k) {
		for _, c := range f.partners[a] {
			if c > a {
				break
			}
			made := f.exchange(a, c, f.queue(a, c).offers, f.queue(c, a).offers)
			there, back := f.checkRefill(a, c, made), f.checkRefill(c, a, made)
			exchanges, unsure = exchanges+made, unsure || there || back
		}
	}
	return exchanges, unsure
}

// checkRefill marks a queue for a refill if its offers are used up and there may be more.
func (f *swapFinder) checkRefill(a, c int32, exchanges int) (refill bool) {
	q := f.queue(a, c)
	q.exchanges += int32(exchanges)
	if refill = (exchanges == 0 || exchanges >= len(q.offers)) && f.mayExchange(a, c, q.cutoff); refill {
		f.refills[a] = append(f.refills[a], c)
	}
	return refill
}

// collectOffers brings the queues up to date. Each worker takes some columns, and
// goes through the nodes in order, which is far faster than column by column.
func (f *swapFinder) collectOffers() {
	for v, dirty := range f.dirty {
		f.versions[v] += uint32(dirty & forSwaps)
	}
	workerOf, loads := make([]int, f.k), make([]int64, f.Workers)
	for a := range int32(f.k) {
		workerOf[a] = slices.Index(loads, slices.Min(loads))
		loads[workerOf[a]] += f.load[a]
		for _, c := range f.refills[a] {
			if f.bothMustAgree(a, c) {
				f.queue(a, c).reset(noLoss)
			} else {
				f.queue(a, c).reset(infinite)
			}
		}
	}
	parallel.For(f.Workers, f.Workers, 1, func(worker, share, _ int) {
		for v, a := range f.class {
			if dirty := f.dirty[v]&forSwaps != 0; dirty && workerOf[a] == share {
				f.offerAll(&f.scratches[worker], uint32(v), a)
			} else if len(f.refills[a]) > 0 && workerOf[a] == share {
				f.offerAgain(&f.scratches[worker], uint32(v), a)
			}
		}
	})
	for v := range f.dirty {
		f.dirty[v] &^= forSwaps
	}
	clear(f.refills)
}

func (f *swapFinder) offerAll(scratch *scratch, v uint32, a int32) {
	row := f.row(scratch, v)
	queues, own := f.queues[int(a)*f.k:][:len(row)], row[a]
	for c, cost := range row {
		if cost-own < queues[c].cutoff {
			queues[c].add(offer{cost - own, v, f.versions[v]}, f.versions)
		}
	}
}

func (f *swapFinder) offerAgain(scratch *scratch, v uint32, a int32) {
	row := f.partialRow(scratch, v, f.refills[a])
	for _, c := range f.refills[a] {
		if q, change := f.queue(a, c), row[c]-row[a]; change < q.cutoff {
			q.add(offer{change, v, f.versions[v]}, f.versions)
		}
	}
}
