package solver

import "slices"

// score ranks assignments that keep their limits, by its fields in order.
type score struct {
	leftOut int64
	// closes is whether a class is closed, and so whether not all minimums are met.
	closes    bool
	objective int64
}

func (s score) beats(other score) bool {
	switch {
	case s.leftOut != other.leftOut:
		return s.leftOut < other.leftOut
	case s.closes != other.closes:
		return other.closes
	}
	return s.objective < other.objective
}

// outcome is an assignment that keeps its limits.
type outcome struct {
	class []int32 // of each node, or None
	score
}

func better(one, other outcome) outcome {
	if other.beats(one.score) {
		return other
	}
	return one
}

// outcomeOf scores an assignment to columns.
func (in *instance) outcomeOf(columns []int32) outcome {
	o := outcome{class: slices.Clone(columns)}
	for v, p := range columns {
		if p == None || int(p) == in.classes {
			o.class[v] = None
			o.leftOut += in.size(uint32(v))
		} else {
			o.objective += in.base(uint32(v), p)
		}
	}
	o.objective += in.social(o.class)
	o.closes = slices.Contains(in.closedIn(o.class), true)
	return o
}

// social returns the part of the objective that comes from cut edges.
func (in *instance) social(class []int32) (sum int64) {
	for v, p := range class {
		friends, weights := in.Edges(uint32(v))
		for i, friend := range friends {
			if q := class[friend]; q != p && int(friend) < v && min(p, q) != None {
				sum += in.scale.Half(weights[i])
			}
		}
	}
	return sum
}

func (in *instance) loads(class []int32) []int64 {
	loads := make([]int64, in.classes)
	for v, p := range class {
		if p != None {
			loads[p] += in.size(uint32(v))
		}
	}
	return loads
}

// closedIn tells which classes have a minimum and no user.
func (in *instance) closedIn(class []int32) []bool {
	closed := make([]bool, in.classes)
	for p, load := range in.loads(class) {
		closed[p] = load == 0 && in.min[p] > 0
	}
	return closed
}

// holds reports whether class p may have that many users, if it is open.
func (in *instance) holds(p int, users int64) bool { return in.min[p] <= users && users <= in.max[p] }

// mayClose reports whether an assignment may leave classes with a minimum empty.
func (in *instance) mayClose() bool { return in.node != nil || in.mustClose() }

// valid reports whether an assignment keeps all limits.
func (in *instance) valid(class []int32) bool {
	mayClose := in.mayClose()
	for p, load := range in.loads(class) {
		if !in.holds(p, load) && (load > 0 || !mayClose) {
			return false
		}
	}
	return true
}
