package solver

import (
	"context"
	"math"

	"github.com/kerf/kerf/internal/hash"
)

// search runs the steps of the methods. Its instance has all classes open and no
// out column; each step works on a copy, and holds its cost table only while it runs.
type search struct {
	*instance
	problem *Problem
	selfish bool
	seed    uint64
	random  hash.Stream
	rounds  int
}

// mostSettling bounds the rounds of swaps between other steps, since later ones gain little.
const mostSettling = 20

func newSearch(p *Problem, selfish bool, seed uint64, resources Resources) *search {
	s := &search{instance: newInstance(p, resources), problem: p, selfish: selfish, seed: seed, random: hash.Stream(hash.Mix(seed, 0))}
	if !selfish {
		s.scale = s.scale.whole()
	}
	return s
}

// descend is Game or Local.
func (s *search) descend(ctx context.Context, earlier []int32) outcome {
	if !s.constrained() {
		return s.settle(ctx, s.orClosest(earlier))
	}
	var found outcome
	switch {
	case !s.mustClose():
		found = s.fill(ctx, nil, earlier, math.MaxInt)
	case s.keepsClasses(earlier):
		found = s.fill(ctx, s.closedIn(earlier), earlier, math.MaxInt)
	default: // the players do not choose which classes open, so the whole objective does
		found = s.settle(ctx, newSearch(s.problem, false, s.seed, s.Resources).chooseClasses(ctx).class)
	}
	// To seat all groups, fill may have packed them anew.
	if s.node != nil && earlier != nil && s.valid(earlier) {
		found = better(s.settle(ctx, earlier), found)
	}
	return found
}

// keepsClasses reports whether there is an earlier assignment, and its open classes seat as many as any.
func (s *search) keepsClasses(earlier []int32) bool {
	return earlier != nil && s.seats(s.closedIn(earlier), s.users) >= s.seats(s.firstClosed(), s.users)
}

// orClosest is OrClosest for nodes.
func (s *search) orClosest(earlier []int32) []int32 { return OrClosest(earlier, s.toNodes(s.closest)) }

// fill makes any assignment, or nil, keep the limits of the open classes, and settles it.
func (s *search) fill(ctx context.Context, closed []bool, earlier []int32, mostRounds int) outcome {
	t := s.closing(closed).start(ctx, earlier, &s.random)
	s.rounds += newSwapFinder(t, s.selfish).settle(ctx, mostRounds)
	return s.outcomeOf(t.class)
}

// settle makes moves and swaps in a valid assignment until none is left.
func (s *search) settle(ctx context.Context, class []int32) outcome {
	t := s.closing(s.closedIn(class)).tableOf(class)
	if s.constrained() {
		s.rounds += newSwapFinder(t, s.selfish).settle(ctx, math.MaxInt)
	} else {
		s.rounds += t.playFree(ctx)
	}
	return s.outcomeOf(t.class)
}

// improve is what Best adds to Local. No step keeps a worse score than it was given.
func (s *search) improve(ctx context.Context, found outcome, earlier []int32) outcome {
	small := s.n <= mostBranchedNodes && s.n*s.k <= mostBranchedCells
	if small { // where it costs nothing, rule out that the game ends lower by luck
		found = better(found, s.outcomeOf(newSearch(s.problem, true, s.seed, s.Resources).descend(ctx, earlier).class))
	}
	switch {
	case !s.constrained():
	case s.mustClose() && earlier != nil:
		// New choices of classes would lose to a start only because it has been annealed.
		found = better(s.anneal(ctx, found), s.anneal(ctx, s.changeClasses(ctx, s.descend(ctx, nil))))
	case s.mustClose():
		found = s.anneal(ctx, s.changeClasses(ctx, found))
	default:
		found = s.anneal(ctx, found)
	}
	found = s.expand(ctx, found)
	if small {
		found = s.branch(ctx, found)
	}
	return s.settle(ctx, found.class)
}

// bareTable returns a cost table that stores no rows.
func (s *search) bareTable(class []int32) *costTable {
	in := s.closing(s.closedIn(class))
	in.TableBytes = 0
	t := in.tableOf(class)
	in.TableBytes = s.TableBytes
	return t
}

// expand runs alpha-expansion, unless most classes are at a limit and would refuse it.
func (s *search) expand(ctx context.Context, found outcome) outcome {
	t, slack := s.bareTable(found.class), 0
	for p, load := range t.load {
		if t.min[p] < load && load < t.max[p] {
			slack++
		} else if load > 0 {
			slack--
		}
	}
	if s.constrained() && slack < 0 || found.leftOut > 0 || ctx.Err() != nil {
		return found
	}
	s.rounds += t.expand(ctx)
	return s.outcomeOf(t.class)
}

// anneal tries a cooler start too, if the hot one has lost what was good in the assignment.
func (s *search) anneal(ctx context.Context, found outcome) outcome {
	for _, start := range []float64{0, 0.7} {
		if ctx.Err() != nil {
			break
		}
		annealed, cycles := anneal(ctx, s.bareTable(found.class), start, s.random.Uint64())
		s.rounds += cycles
		if next := s.fill(ctx, s.closedIn(found.class), s.outcomeOf(annealed).class, mostSettling); next.beats(found.score) {
			found = next
			break
		}
	}
	return s.relabel(ctx, found)
}
