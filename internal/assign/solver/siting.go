package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// chooseClasses returns the best of a few sets of open classes that siting proposes.
// Siting knows no edges, so a fee for each open class stands in for those that the
// class cuts. The fee doubles until it has twice brought nothing.
func (s *search) chooseClasses(ctx context.Context) outcome {
	sites := newSiting(s.instance, s.firstClosed())
	closed := sites.search(ctx, 0)
	found := s.tryClasses(ctx, closed)
	perClass, bestFee := s.socialPerClass(found), 0.0
	for fee := perClass / 4; 0 < fee && fee <= max(2*perClass, 4*bestFee) && ctx.Err() == nil; fee *= 2 {
		if next := sites.search(ctx, fee); !slices.Equal(next, closed) {
			if trial := s.tryClasses(ctx, next); trial.beats(found.score) {
				found, bestFee = trial, fee
			}
			closed = next
		}
	}
	return found
}

// changeClasses tries the sets of open classes that are one change away, as many as the instance's size allows.
func (s *search) changeClasses(ctx context.Context, found outcome) outcome {
	const effort, mostTrials = 6e6, 60
	trials, tried := min(mostTrials, effort/(int(s.Shape().Arcs)+s.n*(16+s.k/2)+s.k*s.k)), [][]bool{s.closedIn(found.class)}
	for gained := true; gained && len(tried) <= trials; {
		gained = false
		for _, closed := range newSiting(s.instance, s.closedIn(found.class)).neighbours(ctx, s.socialPerClass(found)) {
			if gained || len(tried) > trials || ctx.Err() != nil {
				break
			}
			if !slices.ContainsFunc(tried, func(other []bool) bool { return slices.Equal(closed, other) }) {
				trial := s.tryClasses(ctx, closed)
				gained, found, tried = trial.beats(found.score), better(found, trial), append(tried, closed)
			}
		}
	}
	return found
}

func (s *search) tryClasses(ctx context.Context, closed []bool) outcome {
	return s.relabel(ctx, s.fill(ctx, closed, nil, mostSettling))
}

// socialPerClass returns the mean cost of cut edges, for each user and open class.
func (s *search) socialPerClass(o outcome) float64 {
	open := slices.DeleteFunc(s.loads(o.class), func(load int64) bool { return load == 0 })
	return float64(s.social(o.class)) / float64(max(1, len(open))) / float64(s.users)
}

// firstClosed returns a greedy choice of closed classes.
func (in *instance) firstClosed() []bool {
	greedy, closed := in.closing(nil), make([]bool, in.classes)
	greedy.closeClasses()
	for p := range closed {
		closed[p] = greedy.min[p] < in.min[p]
	}
	return closed
}

// siting chooses the open classes by costs alone, as a facility location problem
// with lower and upper bounds. It is a local search that opens a class, closes
// one or does both, and prices each choice exactly on a sample of the users.
type siting struct {
	*transport
	in     *instance
	closed []bool
	seats  int // every choice seats that many, so that the rest are left out
}

// sitingEffort bounds the costs that one search reads.
const sitingEffort = 2e8

// sitingSample returns how many users siting looks at.
func sitingSample(users, classes int64) int64 { return min(users, max(1024, 4*classes)) }

func newSiting(in *instance, closed []bool) *siting {
	users, k := int64(in.users), in.classes
	sample, seats := sitingSample(users, int64(k)), in.seats(closed, in.users)
	// Limits are rounded outwards, so the sample fits wherever all users do.
	down := func(count int64) int { return int(count * sample / users) }
	up := func(count int64) int { return int((count*sample + users - 1) / users) }
	// The last column, of those left out, costs nothing and has a fixed load.
	costs, raw, out := make([]float32, int(sample)*(k+1)), make([]float64, k), int(sample)-up(int64(seats))
	for i := range sample {
		in.costs.Row(int(i*users/sample), raw)
		for p, cost := range raw {
			costs[int(i)*(k+1)+p] = float32(in.scale.Cost(cost))
		}
	}
	var open []int
	for p := range k {
		if !closed[p] && in.max[p] > 0 {
			open = append(open, p)
		}
	}
	if out > 0 || open == nil {
		open = append(open, k)
	}
	return &siting{newTransport(costs, append(lists.Map(in.min, down), out), append(lists.Map(in.max, up), out), open), in, closed, seats}
}

// change closes a class and opens another. Either may be None.
type change struct{ closes, opens int }

func (c change) appliedTo(closed []bool) []bool {
	closed = slices.Clone(closed)
	if c.closes != None {
		closed[c.closes] = true
	}
	if c.opens != None {
		closed[c.opens] = false
	}
	return closed
}

// value returns the mean cost of a user, with a fee for each open class.
func (t *transport) value(fee float64) float64 { return t.meanCost() + fee*float64(len(t.open)) }

// search makes changes that lower the value, and returns the classes that are then closed.
func (s *siting) search(ctx context.Context, fee float64) []bool {
	*s.work = 0
	for gained := true; gained; {
		gained = false
		gains := s.openingGains()
		for _, p := range s.closable() {
			for _, c := range s.changes(p, gains) {
				if *s.work > sitingEffort || ctx.Err() != nil {
					return s.closed
				}
				if next := s.after(c); next.value(fee) < s.value(fee) {
					s.transport, s.closed, gained = next, c.appliedTo(s.closed), true
					break
				}
			}
		}
	}
	return s.closed
}

// neighbours returns the choices that are one change away, the best first.
func (s *siting) neighbours(ctx context.Context, fee float64) [][]bool {
	var changes []change
	values, gains := map[change]float64{}, s.openingGains()
	for _, p := range s.closable() {
		for _, c := range s.changes(p, gains) {
			if *s.work < sitingEffort/8 && ctx.Err() == nil {
				changes, values[c] = append(changes, c), s.after(c).value(fee)
			}
		}
	}
	slices.SortStableFunc(changes, func(x, y change) int { return cmp.Compare(values[x], values[y]) })
	return lists.Map(changes, func(c change) []bool { return c.appliedTo(s.closed) })
}

// closable lists the open classes that have a minimum, those that are dearest to fill first, and then None.
func (s *siting) closable() []int {
	classes := slices.DeleteFunc(slices.Clone(s.open), func(p int) bool { return p == s.in.classes || s.in.min[p] == 0 })
	slices.SortStableFunc(classes, func(p, q int) int { return cmp.Compare(s.price[p], s.price[q]) })
	return append(classes, None)
}

// changes lists the promising changes that close p: alone, for a class that suits
// its users, or for one of those that gain most anywhere.
func (s *siting) changes(p int, gains []float64) (changes []change) {
	const few = 3
	allowed := func(q int) bool { return s.in.seats(change{p, q}.appliedTo(s.closed), s.seats) == s.seats }
	add := func(merit []float64) {
		classes := slices.DeleteFunc(lists.Identity[int](s.in.classes), func(q int) bool { return !s.closed[q] })
		slices.SortStableFunc(classes, func(q, r int) int { return cmp.Compare(merit[r], merit[q]) })
		for most := len(changes) + few; len(classes) > 0 && len(changes) < most; classes = classes[1:] {
			if c := (change{p, classes[0]}); !slices.Contains(changes, c) && allowed(c.opens) {
				changes = append(changes, c)
			}
			*s.work += s.in.classes
		}
	}
	if p != None {
		if allowed(None) {
			changes = append(changes, change{p, None})
		}
		merit := make([]float64, s.columns)
		for v, own := range s.column {
			if own == p {
				for q, cost := range s.row(v) {
					merit[q] -= float64(cost)
				}
			}
		}
		add(merit)
	}
	add(gains)
	return changes
}

// openingGains bounds what opening each closed class would gain, at the present prices.
func (s *siting) openingGains() []float64 {
	gains, losses := make([]float64, s.in.classes), make([]float64, len(s.column))
	for q := range gains {
		if !s.closed[q] {
			continue
		}
		for v, p := range s.column {
			losses[v] = float64(s.row(v)[q]) + s.price[s.columns] - float64(s.row(v)[p]) - s.price[p]
		}
		slices.Sort(losses)
		for i, loss := range losses[:s.max[q]] {
			if i < s.min[q] || loss < 0 {
				gains[q] -= loss
			}
		}
		*s.work += 32 * len(losses)
	}
	return gains
}
