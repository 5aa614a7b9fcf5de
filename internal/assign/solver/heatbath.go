package solver

import "math"

const noiseBits = 10

// gumbel has the quantiles of the noise that turns the cheapest choice into a heat bath's.
var gumbel = func() (quantiles [1 << noiseBits]float32) {
	for i := range quantiles {
		quantiles[i] = float32(-math.Log(-math.Log((float64(i) + 0.5) / (1 << noiseBits))))
	}
	return quantiles
}()

func (a *annealer) sweep(l *level) {
	a.sweeps++
	every := (l.k + 15) / 16 // a look at all columns costs more than one at all friends, so nodes take turns
	for v := range uint32(l.n()) {
		count := a.ties.add(0, l.linksOf(v), l.class)
		if (int(v)+a.sweeps)%every == 0 {
			if p := a.cheapest(l, v); a.ties.sums[p] == 0 {
				a.ties.seen[count] = p
				count++
			}
		}
		if own := l.class[v]; count == 1 && a.ties.seen[0] == own {
			a.ties.sums[own] = 0
		} else if to := a.choose(l, v, a.ties.seen[:count]); to != own {
			l.class[v] = to
			a.shift(l.size[v], own, to)
		}
	}
}

// cheapest returns the column that v would take at today's prices if it had no friends.
func (a *annealer) cheapest(l *level, v uint32) (best int32) {
	size, lowest := float32(l.size[v]), float32(math.MaxFloat32)
	if l.base == nil {
		for p, price := range a.price {
			if cost := l.compute(v, int32(p)) + size*price; cost < lowest {
				best, lowest = int32(p), cost
			}
		}
		return best
	}
	price := a.price
	for p, cost := range l.base[int(v)*l.k:][:len(price)] {
		if cost += size * price[p]; cost < lowest {
			best, lowest = int32(p), cost
		}
	}
	return best
}

// choose draws v's own column or one of the others, and zeroes their ties.
func (a *annealer) choose(l *level, v uint32, others []int32) int32 {
	own, size, sums := l.class[v], l.size[v], a.ties.sums
	if a.out != None { // whoever is left out parts from no friend
		sums[a.out] = 0
		var seated float32
		for _, p := range others {
			seated += sums[p]
		}
		sums[a.out] = seated
	}
	bits := a.random.Uint64()
	draw := func() float32 {
		bits = bits*6364136223846793005 + 1442695040888963407
		return a.temperature * gumbel[bits>>(64-noiseBits)]
	}
	best, lowest := own, l.cost(v, own)-sums[own]+a.charge(own, -size)-draw()
	for _, p := range others {
		cost := l.cost(v, p) - sums[p] - draw()
		// The price of the first user is a lower bound, since prices rise with the load.
		if sums[p] = 0; cost+float32(size)*a.price[p] < lowest && p != own {
			if cost += a.charge(p, size); cost < lowest {
				best, lowest = p, cost
			}
		}
	}
	if a.out != None {
		sums[a.out] = 0
	}
	return best
}
