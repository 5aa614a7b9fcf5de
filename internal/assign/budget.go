package assign

import (
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
)

const (
	// userBytes is for a user's place, group and result, beside the text of ids and the topics.
	userBytes  = 104
	topicBytes = 40 // for each topic of each user, while they are sorted
	classBytes = 512
	// These are generous amounts for a graph whose users and classes have not been read.
	usualUserBytes, usualArcBytes = 512, 48
	// playerBytes is the driver's state in the decentralized game.
	playerBytes = 56
	// mostTableBytes is the size at which filling the cost table takes as long as it saves.
	mostTableBytes = 2 << 30
)

// work is what a query is used for. Measuring takes no more than the method Local.
type work struct {
	method        solver.Method
	decentralized bool
}

// plan refuses a query that the work cannot take, and else returns what the budget leaves
// the solver. It counts everything at once, so the amount that it names is enough.
func (q *query) plan(env *jobs.Env, w work) (solver.Resources, error) {
	size, all := q.size(), int64(q.users.count())
	switch {
	case w.decentralized && (size.Capped || size.Grouped):
		return solver.Resources{}, fault.Inputf("--decentralized takes no capacities and no groups: leave it out, or remove those columns")
	case size.Capped && size.Classes > solver.MaxCappedClasses:
		return solver.Resources{}, fault.Inputf("%s has %d classes, but with capacities the limit is %d: split the query by area", q.participants.classes.Source, size.Classes, solver.MaxCappedClasses)
	}
	held, what := q.users.bytes()+classBytes*size.Classes, fmt.Sprintf("%d users and %d classes", all, size.Classes)
	if w.decentralized {
		held += playerBytes * all
	} else {
		if err := q.checkEdges(); err != nil {
			return solver.Resources{}, err
		}
		held += q.shape.Bytes() + size.Bytes(w.method)
		what = fmt.Sprintf("%d users, %d edges and %d classes", all, q.summary.Edges, size.Classes)
	}
	if size.Capped {
		what += " with capacities"
	}
	if q.CostFile != "" {
		held += 16 * size.Classes * all
		what += ", with a cost for each pair,"
	}
	if q.Area != nil {
		held += 48 * size.Users
		if !w.decentralized {
			held += 2 * q.shape.Bytes() // the area's edges, while their list grows
		}
	}
	// Half of the rest is left for the tables of earlier steps, which the collector has yet to free.
	return solver.Resources{Workers: env.Workers, TableBytes: min(mostTableBytes, (env.Memory.Working()-held)/2)}, env.Memory.Require(held, what)
}

func (q *query) size() solver.Size {
	size := solver.Size{Users: int64(q.users.count()), Arcs: q.shape.Arcs, Classes: int64(len(q.participants.classes.List)), Grouped: q.users.grouped}
	if q.participants.inArea != nil {
		size.Users = int64(len(q.participants.inArea))
	}
	least, most := q.participants.classes.Limits()
	size.Capped = slices.Max(least) > 0 || slices.Min(most) < size.Users
	needed := int64(0)
	for _, users := range least {
		needed += users
	}
	// An area of users who were only counted may have any number of them.
	size.Closing = needed > size.Users || needed > 0 && q.Area != nil && q.users.unread > 0
	return size
}

func (p population) checkEdges() error {
	if edges := p.shape.Arcs / 2; edges > solver.MaxEdges {
		return fault.Inputf("the graph has %d edges, but one process takes %d: give --decentralized", edges, solver.MaxEdges)
	}
	return nil
}
