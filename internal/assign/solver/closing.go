package solver

import "slices"

// mustClose reports whether the users are too few for all minimums.
func (in *instance) mustClose() bool { return sum(in.min) > int64(in.users) }

// closeClasses closes classes until there are enough users for the minimums of the
// rest. It closes those whose loss to the users, divided by their minimum, is
// least, and keeps capacity for everyone if any choice of classes does.
func (in *instance) closeClasses() {
	users := int64(in.users)
	least, most := slices.Clone(in.min), slices.Clone(in.max)
	for p := range in.min {
		if in.min[p] > users {
			in.close(p)
		}
	}
	sample := newNodeSample(in)
	for in.mustClose() {
		losses, spare := sample.losses(), sum(in.max)-users
		worst, worstRank := None, [2]float64{}
		for p, loss := range losses {
			rank := [2]float64{float64(max(0, in.max[p]-spare)), loss / float64(in.min[p])}
			if in.min[p] > 0 && (worst == None || slices.Compare(rank[:], worstRank[:]) < 0) {
				worst, worstRank = p, rank
			}
		}
		in.close(worst)
	}
	if capacity := sum(in.max); capacity < users {
		if open := mostCapacity(least, most, users, capacity); open != nil {
			in.min, in.max = least, most
			for p := range open {
				if !open[p] {
					in.close(p)
				}
			}
		}
	}
}

func (in *instance) close(p int) { in.min[p], in.max[p] = 0, 0 }

// seats returns how many of some users the classes that are not closed take, or None if their minimums cannot be met.
func (in *instance) seats(closed []bool, users int) int {
	var least, most int64
	for p := range closed {
		if !closed[p] {
			least, most = least+in.min[p], most+in.max[p]
		}
	}
	if least > int64(users) {
		return None
	}
	return int(min(most, int64(users)))
}

func sum(values []int64) (total int64) {
	for _, value := range values {
		total += value
	}
	return total
}

// nodeSample has the two cheapest open classes of evenly spaced nodes.
type nodeSample struct {
	*instance
	step    int
	choices [][2]option
	row     []int64
	raw     []float64
}

func newNodeSample(in *instance) *nodeSample {
	const mostSampled = 1 << 15
	step := (in.n + mostSampled - 1) / mostSampled
	p := &nodeSample{in, step, make([][2]option, in.n/step), make([]int64, in.k), make([]float64, in.classes)}
	for i := range p.choices {
		p.refresh(i)
	}
	return p
}

func (p *nodeSample) refresh(i int) {
	p.baseRow(uint32(i*p.step), p.row, p.raw)
	first, second := noOption, noOption
	for class, cost := range p.row {
		switch o := (option{cost, int32(class)}); {
		case p.max[class] == 0:
		case o.beats(first):
			first, second = o, first
		case o.beats(second):
			second = o
		}
	}
	p.choices[i] = [2]option{first, second}
}

// losses returns what the sample would pay more if each class closed.
func (p *nodeSample) losses() []float64 {
	losses := make([]float64, p.k)
	closed := func(o option) bool { return o.class != None && p.max[o.class] == 0 }
	for i := range p.choices {
		if closed(p.choices[i][0]) || closed(p.choices[i][1]) {
			p.refresh(i)
		}
		if first, second := p.choices[i][0], p.choices[i][1]; first.class != None {
			losses[first.class] += float64(second.cost - first.cost)
		}
	}
	return losses
}

const mostKnapsackCells = 1 << 27

// mostCapacity chooses, as a knapsack, the classes to open so that their minimums can be
// met and their capacity is largest. It returns nil if that is no more than
// toBeat, or if users times classes are too many to try.
func mostCapacity(least, most []int64, users, toBeat int64) (open []bool) {
	if users*int64(len(least)) > mostKnapsackCells {
		return nil
	}
	capacity, taken := make([]int64, users+1), make([][]uint8, len(least)) // by the users that minimums may take; taken has a bit for each
	for p := range least {
		taken[p] = make([]uint8, users/8+1)
		for have := users; have >= least[p]; have-- {
			if with := capacity[have-least[p]] + most[p]; with >= capacity[have] {
				capacity[have] = with
				taken[p][have/8] |= 1 << (have % 8)
			}
		}
	}
	if capacity[users] <= toBeat {
		return nil
	}
	open = make([]bool, len(least))
	for p := range slices.Backward(least) {
		if open[p] = taken[p][users/8]>>(users%8)&1 == 1; open[p] {
			users -= least[p]
		}
	}
	return open
}

// Closed tells which classes of an assignment may stay below their minimum: the
// empty ones, if the users are too few for all minimums or come in groups.
func (p *Problem) Closed(classes []int32) []bool {
	closed := make([]bool, len(p.Min))
	for class, least := range p.Min {
		closed[class] = least > 0 && (p.Groups != nil || sum(p.Min) > int64(len(classes)))
	}
	for _, class := range classes {
		if class != None {
			closed[class] = false
		}
	}
	return closed
}
