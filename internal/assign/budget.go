package assign

import (
	"fmt"
	"math"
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
	// areaBytes is what jobs need for each user, in the area or not.
	areaBytes = 56
	// mostTableBytes is the size at which filling the cost table takes as long as it saves.
	mostTableBytes = 2 << 30
)

// work is what a query is used for. Measuring takes no more than the method Local.
type work struct {
	method        solver.Method
	decentralized bool
}

// plan takes the first of the choices that the budget allows, and warns if that is not the first.
func (q *query) plan(env *jobs.Env, choices []work) error {
	size := q.size()
	if size.Capped && size.Classes > solver.MaxCappedClasses {
		return fault.Inputf("%s has %d classes, but with capacities the limit is %d: split the query by area", q.participants.classes.Source, size.Classes, solver.MaxCappedClasses)
	}
	wanted, refusal := q.require(env, choices[0])
	q.work, q.held = choices[0], wanted
	err := refusal
	for i := 1; err != nil && i < len(choices); i++ {
		q.work = choices[i]
		q.held, err = q.require(env, q.work)
	}
	switch {
	case err != nil && q.work.decentralized && q.held < wanted:
		return fmt.Errorf("%w; %v", refusal, err) //nolint:errorlint // the first is the cause
	case err != nil:
		return refusal
	case refusal != nil:
		env.Warn(fmt.Sprintf("%v: %s", refusal, q.work.insteadOf(choices[0])))
	}
	// Half of the rest is left for the tables of earlier steps, which the collector has yet to free.
	q.resources = solver.Resources{Workers: env.Workers, TableBytes: min(mostTableBytes, (env.Memory.Working()-q.held)/2)}
	return nil
}

func (w work) insteadOf(wanted work) string {
	switch {
	case !w.decentralized:
		return fmt.Sprintf("using the method %s instead of %s", w.method, wanted.method)
	case w.method != wanted.method:
		return fmt.Sprintf("running the method %s as jobs instead, as with --decentralized", w.method)
	}
	return "running as jobs instead, as with --decentralized"
}

// require returns the memory of some work, and refuses work that cannot be done. It
// counts everything at once, so the amount that it names is enough.
func (q *query) require(env *jobs.Env, w work) (held int64, err error) {
	size, all := q.size(), int64(q.users.count())
	held = q.users.bytes() + classBytes*size.Classes
	what := fmt.Sprintf("%d users, %d edges and %d classes", all, q.summary.Edges, size.Classes)
	switch {
	case w.decentralized && size.Grouped:
		return math.MaxInt64, fault.Inputf("--decentralized takes no groups: leave it out, or remove that column")
	case w.decentralized:
		held += size.RemoteBytes(w.method)
		what = fmt.Sprintf("as jobs, %d users and %d classes", all, size.Classes)
	default:
		if err := q.checkEdges(); err != nil {
			return math.MaxInt64, err
		}
		held += q.shape.Bytes() + size.Bytes(w.method)
	}
	if size.Capped {
		what += " with capacities"
	}
	if q.CostFile != "" {
		held += 16 * size.Classes * all
		what += ", with a cost for each pair,"
	}
	if q.Area != nil && w.decentralized {
		held += 48*size.Users + areaBytes*all
	} else if q.Area != nil {
		held += 48*size.Users + 2*q.shape.Bytes() // the area's edges, while their list grows
	}
	return held, env.Memory.Require(held, what)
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
		return fault.Inputf("the graph has %d edges, but one process takes %d", edges, solver.MaxEdges)
	}
	return nil
}
