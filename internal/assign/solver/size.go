package solver

// Size is what the memory of a problem depends on.
type Size struct {
	Users, Arcs, Classes int64
	// Capped is whether a capacity may stop a user, and Closing whether the users are too few for all minimums.
	Capped, Closing, Grouped bool
}

// Bytes returns the memory that a method and then Audit need, beside the Problem and Resources.TableBytes.
func (s Size) Bytes(method Method) int64 {
	const (
		perUser      = 56  // assignments, and the sampler's or the players' state
		perQueue     = 64  // for each pair of classes
		perOffers    = 128 // the same, where capacities make offers wait
		perGroupArc  = 24  // the network of groups, while it grows
		perCutArc    = 20
		perCutUser   = 64
		perAnnealing = 64 // for each user, in four runs
	)
	held, pairs := perUser*s.Users, s.Classes*s.Classes
	if s.Grouped {
		held += perGroupArc*s.Arcs + 16*s.Users
	}
	var step int64 // steps follow each other, so the largest counts
	switch {
	case s.Capped:
		step = (perQueue+perOffers)*pairs + 64*s.Users
		if s.Grouped { // offers of groups that fit nowhere pile up
			step += 12 * min(s.Users*s.Classes, mostLevelCells)
		}
	case method != Game && s.Classes <= MaxAuditedClasses:
		step = perQueue*pairs + 32*s.Users
	}
	if method == Best && s.Capped {
		annealing := perAnnealing*s.Users + 8*s.Arcs
		if cells := s.Users * (s.Classes + 1); s.Grouped || cells-s.Users <= mostLevelCells {
			annealing += 4*min(cells, mostLevelCells) + coarseBytes(s.Users, s.Arcs)
		}
		step = max(step, annealing)
	}
	if method == Best {
		step = max(step, perCutUser*s.Users+perCutArc*s.Arcs)
	}
	if s.Closing {
		held += 8*sitingSample(s.Users, s.Classes)*s.Classes + min(mostKnapsackCells, s.Users*s.Classes)/8
	}
	return held + step
}

// RemoteBytes is Bytes for a method that runs as jobs. Subproblems have at most half of the
// users, and their ties and edges take the place of the other half.
func (s Size) RemoteBytes(method Method) int64 {
	s.Arcs = 0
	held := s.Bytes(method)
	if s.Capped || method != Game && s.Classes <= MaxAuditedClasses {
		held += 16 * s.Classes * s.Classes // the best offers, and those of one block
	}
	return held
}

// coarseBytes is the memory of an annealer's coarse levels, without their costs. Together
// they are taken to be three times the finest, as in a graph that clusters badly.
func coarseBytes(nodes, links int64) int64 { return 3 * (28*nodes + 8*links) }
