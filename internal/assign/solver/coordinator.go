package solver

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

const (
	// mostRounds bounds the rounds of alternate and of finish, and so the jobs.
	mostRounds = 20
	// alternate ends once two rounds gain less than the objective over stalledShare.
	stalledShare = 300
	// mostSwapRounds bounds the search within one of its rounds, whose ties soon go out of date.
	mostSwapRounds = 5
)

// coordinator holds the capacities and each user's class. It solves subproblems, in
// which some users move and the rest stand still, so every step keeps all limits.
type coordinator struct {
	*search
	remote *Remote
	// fail cancels the search for the error of a job.
	fail context.CancelCauseFunc
}

// Solve is the function Solve for Game and Local, on a problem with capacities and without
// groups. It also reports whether it has shown that no move or swap is left.
func (r *Remote) Solve(ctx context.Context, p *Problem, method Method, earlier []int32, seed uint64, resources Resources) (found *Solution, settled bool, err error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	c := &coordinator{newSearch(p, false, seed, resources), r, fail}
	var classes []int32
	switch {
	case c.mustClose() && c.keepsClasses(earlier):
		classes = c.seat(ctx, c.closedIn(earlier), earlier)
	case c.mustClose():
		classes = c.chooseClasses(ctx).class
	case earlier != nil:
		classes = c.seat(ctx, nil, earlier)
	default: // for Game too, since players who start from a low objective end at a lower one
		classes = c.tryClasses(ctx, nil).class
	}
	if method == Game {
		c.selfish, c.scale = true, p.Scale
	}
	if method == Game || earlier != nil {
		classes = c.alternate(ctx, classes, nil).class
	}
	classes, settled = c.finish(ctx, classes)
	return &Solution{Classes: classes, Closed: p.Closed(classes), Rounds: c.rounds}, settled, context.Cause(ctx)
}

// seat makes any assignment, or nil, keep the limits of the open classes. It sees no edges.
func (c *coordinator) seat(ctx context.Context, closed []bool, earlier []int32) []int32 {
	in := c.closing(closed)
	in.TableBytes = 0
	return c.outcomeOf(in.start(ctx, earlier, &c.random).class).class
}

// gatheringPulls multiply the ties in the first rounds of a new assignment. Friends then
// gather in one class although each alone would lose by it, and most stay together.
var gatheringPulls = []float64{2, 1.8, 1.6, 1.5, 1.3, 1.2}

// tryClasses returns a new assignment to the open classes, in which few moves and swaps are left.
func (c *coordinator) tryClasses(ctx context.Context, closed []bool) outcome {
	return c.alternate(ctx, c.grow(ctx, closed), gatheringPulls)
}

// grow seats the users in random batches, each as large as all before it. The first is
// so small that few of it are friends, and the later ones follow their friends.
func (c *coordinator) grow(ctx context.Context, closed []bool) []int32 {
	classes := slices.Repeat([]int32{None}, c.users)
	meanDegree := c.remote.Shape.Arcs / int64(c.remote.Shape.N)
	query := TieQuery{Seed: c.random.Uint64()}
	for halvings := bits.Len64(uint64(meanDegree)) + 1; halvings >= 0 && ctx.Err() == nil; halvings-- {
		query.From, query.To = query.To, allLots>>halvings
		_, ties := c.ties(ctx, classes, query)
		in := c.closing(closed)
		for p := range in.min { // or the first batches would have to fill all minimums
			in.min[p] >>= halvings
		}
		t := newCostTable(in.among(Friendless(len(ties.Users)), ties, classes), nil)
		t.assignAll(ctx, &c.random, false)
		classes = t.appliedTo(classes)
	}
	return c.seat(ctx, closed, classes) // the last batch may have been too small for the minimums
}

// chooseClasses is that of search, with fewer trials, since each takes many jobs. A choice is
// tried only if it has a fifth fewer open classes than the last, and the first loss ends the search.
func (c *coordinator) chooseClasses(ctx context.Context) outcome {
	sites := newSiting(c.instance, c.firstClosed())
	found, open := c.tryClasses(ctx, sites.search(ctx, 0)), len(sites.open)
	social := found.objective - c.outcomeOf(found.class).objective
	perClass, bestFee := float64(social)/float64(open)/float64(c.users), 0.0
	for fee := perClass / 4; 0 < fee && fee <= 4*max(perClass, bestFee) && ctx.Err() == nil; fee *= 1.25 {
		if closed := sites.search(ctx, fee); 5*len(sites.open) <= 4*open {
			trial := c.tryClasses(ctx, closed)
			if !trial.beats(found.score) {
				break
			}
			found, open, bestFee = trial, len(sites.open), fee
		}
	}
	return c.mergeClasses(ctx, found)
}

// mergeClasses is relabel with mergers. The ties of half of the users stand for the edges between classes.
func (c *coordinator) mergeClasses(ctx context.Context, found outcome) outcome {
	r := newRelabeller(c.instance, found.class)
	_, ties := c.ties(ctx, found.class, TieQuery{Seed: c.random.Uint64(), To: allLots / 2})
	for i, v := range ties.Users {
		others, sums := ties.of(uint32(i))
		for at, other := range others {
			if own := found.class[v]; own != None {
				r.ties[own][other] += sums[at]
				r.ties[other][own] += sums[at]
			}
		}
	}
	if merged := r.apply(ctx, found.class); !slices.Equal(merged, found.class) {
		return better(found, c.alternate(ctx, merged, nil))
	}
	return found
}

// ties completes a query for an assignment, and runs it.
func (c *coordinator) ties(ctx context.Context, classes []int32, query TieQuery) (Weights, *FixedTies) {
	query.Standing, query.Scale = Standing{c.remote.Numbers, classes}, c.scale
	weights, ties, err := c.remote.ties(ctx, query)
	if err != nil {
		c.fail(err)
	}
	return weights, ties
}

// alternate lets half of the users move and swap in each round, as if their friends all stood still.
// Some do not, so a round may lose, and the best assignment is returned. The first rounds
// multiply the ties by the pulls, and then whole classes may exchange their users.
func (c *coordinator) alternate(ctx context.Context, classes []int32, pulls []float64) (best outcome) {
	var query TieQuery
	var before int64 // the objective when the users were last divided
	for round := 0; ; round++ {
		if query.From, query.To = allLots/2, allLots; round%2 == 0 {
			query.Seed, query.From, query.To = c.random.Uint64(), 0, allLots/2
		}
		weights, ties := c.ties(ctx, classes, query)
		now := c.outcomeOf(classes)
		now.objective += c.scale.Half(weights.Cut)
		if round == 0 || now.beats(best.score) {
			best = now
		}
		stalled := round%2 == 0 && round > len(pulls) && before-now.objective <= before/stalledShare
		if stalled || round == mostRounds || ctx.Err() != nil {
			return best
		}
		if round%2 == 0 {
			before = now.objective
		}
		if round < len(pulls) {
			ties.multiply(pulls[round])
		}
		classes = c.settleAmong(ctx, Friendless(len(ties.Users)), ties, classes, mostSwapRounds)
		if round == len(pulls)-1 {
			classes = c.relabel(ctx, c.outcomeOf(classes)).class
		}
	}
}

// settleAmong returns the classes after some users have made their moves and swaps.
func (c *coordinator) settleAmong(ctx context.Context, net *Network, ties *FixedTies, classes []int32, swapRounds int) []int32 {
	c.rounds++
	t := c.closing(c.closedIn(classes)).tableAmong(net, ties, classes)
	newSwapFinder(t, c.selfish).settle(ctx, swapRounds)
	return t.appliedTo(classes)
}

// finish makes the last moves and swaps exactly, among users whose edges it fetches.
func (c *coordinator) finish(ctx context.Context, classes []int32) (_ []int32, settled bool) {
	for range mostRounds {
		query := c.remote.newCandidateQuery(c.closing(c.closedIn(classes)), classes)
		query.Selfish = c.selfish
		_, err := c.remote.findOffers(ctx, query, true)
		if err != nil {
			c.fail(err)
			break
		}
		net, ties, complete, err := c.remote.findCandidates(ctx, query)
		if err != nil {
			c.fail(err)
			break
		}
		next := c.settleAmong(ctx, net, ties, classes, math.MaxInt)
		if slices.Equal(next, classes) {
			return classes, complete
		}
		classes = next
	}
	return classes, false
}
