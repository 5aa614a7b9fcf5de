package solver

import "slices"

// closeClasses closes classes until there are users enough for the minimums of
// the rest. It closes those that users would miss least for each seat of their
// minimum, and keeps seats for everyone if any choice does.
func (in *instance) closeClasses() {
	users := int64(in.users)
	if sum(in.min) <= users {
		return
	}
	least, most := slices.Clone(in.min), slices.Clone(in.max)
	for p := range in.min {
		if in.min[p] > users {
			in.close(p)
		}
	}
	poll := newPoll(in)
	for sum(in.min) > users {
		losses, spare := poll.losses(), sum(in.max)-users
		worst, worstRank := None, [2]float64{}
		for p, loss := range losses {
			rank := [2]float64{float64(max(0, in.max[p]-spare)), loss / float64(in.min[p])}
			if in.min[p] > 0 && (worst == None || slices.Compare(rank[:], worstRank[:]) < 0) {
				worst, worstRank = p, rank
			}
		}
		in.close(worst)
	}
	if seats := sum(in.max); seats < users {
		if open := mostSeats(least, most, users, seats); open != nil {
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

func sum(values []int64) (total int64) {
	for _, value := range values {
		total += value
	}
	return total
}

// poll knows the two closest open classes of an even sample of the nodes.
type poll struct {
	*instance
	step    int
	choices [][2]option
	row     []int64
	raw     []float64
}

func newPoll(in *instance) *poll {
	const mostAsked = 1 << 15
	step := (in.n + mostAsked - 1) / mostAsked
	p := &poll{in, step, make([][2]option, in.n/step), make([]int64, in.k), make([]float64, in.classes)}
	for i := range p.choices {
		p.ask(i)
	}
	return p
}

func (p *poll) ask(i int) {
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
func (p *poll) losses() []float64 {
	losses := make([]float64, p.k)
	closed := func(o option) bool { return o.class != None && p.max[o.class] == 0 }
	for i := range p.choices {
		if closed(p.choices[i][0]) || closed(p.choices[i][1]) {
			p.ask(i)
		}
		if first, second := p.choices[i][0], p.choices[i][1]; first.class != None {
			losses[first.class] += float64(second.cost - first.cost)
		}
	}
	return losses
}

// mostSeats solves the knapsack of which classes to open so that their minimums
// can be met and the most users are seated. It returns nil if that seats no more
// than toBeat, or if users times classes are too many to try.
func mostSeats(least, most []int64, users, toBeat int64) (open []bool) {
	const mostCells = 1 << 27
	if users*int64(len(least)) > mostCells {
		return nil
	}
	seats, taken := make([]int64, users+1), make([][]bool, len(least)) // by the users that minimums may take
	for p := range least {
		taken[p] = make([]bool, users+1)
		for have := users; have >= least[p]; have-- {
			if with := seats[have-least[p]] + most[p]; with >= seats[have] {
				seats[have], taken[p][have] = with, true
			}
		}
	}
	if seats[users] <= toBeat {
		return nil
	}
	open = make([]bool, len(least))
	for p := range slices.Backward(least) {
		if open[p] = taken[p][users]; open[p] {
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
