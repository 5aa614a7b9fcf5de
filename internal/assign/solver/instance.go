package solver

import (
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
)

// instance is a Problem as the methods see it. A node is a user or a whole group.
// A column is a class, or the extra column of the users who are left out.
type instance struct {
	*Network
	n, k           int // nodes and columns
	users, classes int
	costs          *cost.Model
	scale          Scale   // Half gives what a node pays for a cut edge
	node           []int32 // of each user; nil without groups
	members        buckets // of each node, if there are groups
	closest        []int32 // each user's class
	min, max       []int64
	fixed          *FixedTies // nil unless the nodes are some of the users, without groups
	// out is the last column if users may be left out, and else None. It costs more
	// than any class, so that the classes fill first, and its edges cost nothing.
	out     int32
	outCost int64 // for each user
	Resources
}

func newInstance(p *Problem, resources Resources) *instance {
	in := &instance{
		Network: p.Network, users: p.Network.N(), k: p.Costs.Classes, classes: p.Costs.Classes,
		costs: p.Costs, scale: p.Scale, closest: p.Closest,
		min: slices.Clone(p.Min), max: slices.Clone(p.Max), out: None, Resources: resources,
	}
	for class, most := range in.max {
		in.max[class] = min(most, int64(in.users))
	}
	if p.Groups != nil {
		in.node, in.members = numberGroups(p.Groups)
		in.Network = p.Network.merged(in.node, in.members)
	}
	in.n = in.N()
	// One more user in a class outweighs what a whole group pays, as far as the sums allow.
	largest := int64(1)
	for v := range uint32(in.n) {
		largest = max(largest, in.size(v))
	}
	in.outCost = in.scale.Ceiling * max(1, min(largest, 1<<60/int64(in.users)/in.scale.Ceiling))
	return in
}

// numberGroups gives each group, and each user without one, a node.
func numberGroups(groups []int32) ([]int32, buckets) {
	node, count := make([]int32, len(groups)), int32(0)
	ofGroup := slices.Repeat([]int32{None}, int(slices.Max(groups))+1)
	for v, group := range groups {
		if group != None && ofGroup[group] != None {
			node[v] = ofGroup[group]
			continue
		}
		node[v] = count
		if group != None {
			ofGroup[group] = count
		}
		count++
	}
	return node, bucketsOf(node, int(count))
}

// closing returns a copy in which the given classes, if any, are closed.
func (in *instance) closing(closed []bool) *instance {
	c := *in
	c.min, c.max = slices.Clone(in.min), slices.Clone(in.max)
	for p := range closed {
		if closed[p] {
			c.close(p)
		}
	}
	return &c
}

// tableOf returns the cost table of an assignment in which None is left out.
func (in *instance) tableOf(class []int32) *costTable {
	columns := slices.Clone(class)
	for v := range columns {
		if columns[v] == None {
			in.withOut()
			columns[v] = in.out
		}
	}
	return newCostTable(in, columns)
}

// withOut adds the column of those who are left out.
func (in *instance) withOut() {
	if in.out == None {
		in.out, in.k = int32(in.k), in.k+1
		in.min, in.max = append(in.min, 0), append(in.max, int64(in.users))
	}
}

// constrained reports whether a capacity can stop any move.
func (in *instance) constrained() bool {
	return in.out != None || slices.Max(in.min) > 0 || slices.Min(in.max) < int64(in.users)
}

func (in *instance) size(v uint32) int64 {
	if in.node == nil {
		return 1
	}
	return int64(len(in.members.at(int(v))))
}

// base returns what column p costs node v, edges aside.
func (in *instance) base(v uint32, p int32) (sum int64) {
	switch {
	case p == in.out:
		return in.size(v) * in.outCost
	case in.fixed != nil:
		return in.scale.Cost(in.costs.At(int(v), int(p))) + in.fixed.cut(v, p)
	case in.node == nil:
		return in.scale.Cost(in.costs.At(int(v), int(p)))
	}
	for _, user := range in.members.at(int(v)) {
		sum += in.scale.Cost(in.costs.At(int(user), int(p)))
	}
	return sum
}

// baseRow is base for all columns. It overwrites raw, which has a place for each class.
func (in *instance) baseRow(v uint32, row []int64, raw []float64) {
	users := []uint32{v}
	if in.node != nil {
		users = in.members.at(int(v))
	}
	clear(row)
	for _, user := range users {
		in.costs.Row(int(user), raw)
		for p, cost := range raw {
			row[p] += in.scale.Cost(cost)
		}
	}
	if in.fixed != nil {
		in.fixed.addCuts(v, row[:in.classes])
	}
	if in.out != None {
		row[in.out] = in.base(v, in.out)
	}
}

// toNodes gives each node the class of its first user who has one.
func (in *instance) toNodes(classes []int32) []int32 {
	if in.node == nil {
		return slices.Clone(classes)
	}
	columns := slices.Repeat([]int32{None}, in.n)
	for user, v := range in.node {
		if columns[v] == None {
			columns[v] = classes[user]
		}
	}
	return columns
}

// toUsers gives each user the class of its node.
func (in *instance) toUsers(columns []int32) []int32 {
	classes := make([]int32, in.users)
	for user := range classes {
		v := user
		if in.node != nil {
			v = int(in.node[user])
		}
		classes[user] = columns[v]
	}
	return classes
}
