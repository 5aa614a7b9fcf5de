package solver

import "github.com/kerf/kerf/internal/lists"

// prices replaces the capacities by penalties, as in an augmented Lagrangian. A column's
// price rises while it is too full, and falls below zero while it is short.
type prices struct {
	load, min, max []int64
	slope          float64   // how a price moves with each user beyond a limit
	multiplier     []float64 // the Lagrange multiplier: the price at the limit
	price          []float32 // of one more user
	last           []float32 // of the last one
}

// newPrices prices some columns of a table. The out column, if there is one, is the last.
func newPrices(t *costTable, columns []int32) prices {
	k := len(columns)
	of := func(values []int64) []int64 { return lists.Map(columns, func(p int32) int64 { return values[p] }) }
	pr := prices{
		load: of(t.load), min: of(t.min), max: of(t.max),
		multiplier: make([]float64, k), price: make([]float32, k), last: make([]float32, k),
	}
	if t.out != None {
		pr.min[k-1], pr.max[k-1] = t.load[t.out], t.load[t.out]
	}
	return pr
}

// at returns the price of a column at some load.
func (pr *prices) at(p int32, load float64) float64 {
	if over := pr.multiplier[p] + pr.slope*(load-float64(pr.max[p])); over > 0 {
		return over
	}
	if under := pr.multiplier[p] + pr.slope*(load-float64(pr.min[p])); under < 0 {
		return under
	}
	return 0
}

// charge returns the total price of adding that many users or, if negative, that of the last so many.
func (pr *prices) charge(p, users int32) float32 {
	switch users {
	case 1:
		return pr.price[p]
	case -1:
		return pr.last[p]
	}
	from, to := pr.at(p, float64(pr.load[p]+int64(min(0, users)))), pr.at(p, float64(pr.load[p]+int64(max(0, users))))
	return float32((to*to - from*from) / (2 * pr.slope))
}

func (pr *prices) shift(users, from, to int32) {
	pr.load[from] -= int64(users)
	pr.load[to] += int64(users)
	pr.update(from)
	pr.update(to)
}

func (pr *prices) update(p int32) {
	pr.price[p], pr.last[p] = float32(pr.at(p, float64(pr.load[p])+0.5)), float32(pr.at(p, float64(pr.load[p])-0.5))
}

func (pr *prices) setSlope(slope float64) {
	pr.slope = slope
	pr.learn(0)
}

// learn moves each multiplier a step towards its price.
func (pr *prices) learn(step float64) {
	for p := range int32(len(pr.multiplier)) {
		pr.multiplier[p] += step * (pr.at(p, float64(pr.load[p])) - pr.multiplier[p])
		pr.update(p)
	}
}
