// Package solver gives each user a class that is cheap for the user and that
// friends get too. It implements Armenatzoglou et al., "Real-Time Multi-Criteria
// Social Graph Partitioning: A Game Theoretic Approach", and Ntaflos, Trimponias and
// Papadias, "A unified agent-based framework for constrained graph partitioning".
package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/hash"
)

// None stands for no class, or no group.
const None = -1

// The search for swaps takes memory for each pair of classes.
const (
	// MaxCappedClasses is the most classes if any has a capacity.
	MaxCappedClasses = 4096
	// MaxAuditedClasses is the most classes without capacities among which Audit
	// looks for a swap. Past it, a swap is assumed if anyone would move.
	MaxAuditedClasses = 1024
)

// Problem is one query. It has at least one user and one class.
type Problem struct {
	Network *Network
	Costs   *cost.Model
	Closest []int32 // each user's cheapest class
	Scale   Scale
	// Min and Max bound the users of each class.
	Min, Max []int64
	// Groups, unless nil, has each user's group or None. A group stays together.
	Groups []int32
}

// Resources is what Solve may use. It never changes the answer.
type Resources struct {
	Workers int
	// TableBytes is the most memory, beyond Size.Bytes, for costs that can also be recomputed.
	TableBytes int64
}

// Method is a way to solve a problem.
type Method string

// The methods.
const (
	// Game ends where no user, who pays half of each cut edge, would move or swap.
	Game Method = "game"
	// Local ends where no move or swap lowers the objective.
	Local Method = "local"
	// Best goes on from Local to a lower objective.
	Best Method = "best"
)

// Solution is an assignment that keeps every capacity and every group.
type Solution struct {
	// Classes has each user's class, or None for a user who is left out.
	Classes []int32
	// Closed tells the classes that stay empty because not all minimums can be met.
	Closed []bool
	Rounds int
}

// Solve starts from the earlier classes, if they are not nil. Those may be None, and may
// break limits. If they break none, Local and Best end with a score that is no worse.
func Solve(ctx context.Context, p *Problem, method Method, earlier []int32, seed uint64, resources Resources) (*Solution, error) {
	s := newSearch(p, method == Game, seed, resources)
	if earlier != nil {
		earlier = s.toNodes(earlier)
	}
	found := s.descend(ctx, earlier)
	if method == Best && ctx.Err() == nil {
		found = s.improve(ctx, found, earlier)
	}
	classes := s.toUsers(found.class)
	return &Solution{Classes: classes, Closed: p.Closed(classes), Rounds: s.rounds}, ctx.Err()
}

// OrClosest returns the earlier classes, and the closest for users who have none.
func OrClosest(earlier, closest []int32) []int32 {
	classes := slices.Clone(closest)
	for v, class := range earlier {
		if class != None {
			classes[v] = class
		}
	}
	return classes
}

// start returns a first assignment that keeps all limits. Only groups can prevent
// that: they are then packed tightly, and a class that is still short is closed.
func (in *instance) start(ctx context.Context, earlier []int32, random *hash.Stream) *costTable {
	capacity := sum(in.max)
	if capacity < int64(in.users) {
		in.withOut()
	}
	for tight := false; ; earlier, tight = nil, true {
		t := newCostTable(in, slices.Clone(earlier))
		if earlier != nil {
			t.unassignExcess()
		}
		fits := t.assignAll(ctx, random, tight)
		full := in.out == None || int64(in.users)-t.load[in.out] == capacity
		switch {
		case ctx.Err() != nil, fits && t.feasible() && (full || tight):
			return t
		case !tight:
		case !t.feasible():
			in.close(t.furthestBelowMin())
		default:
			in.withOut()
		}
	}
}

// furthestBelowMin returns the class that has the least share of its minimum.
func (t *costTable) furthestBelowMin() (class int) {
	lowest := 1.0
	for p, load := range t.load {
		if share := float64(load) / float64(t.min[p]); load < t.min[p] && share < lowest {
			class, lowest = p, share
		}
	}
	return class
}
