package connect

import "slices"

// gain takes the offers that lower the cut and keep the limits.
func (r *round) gain() {
	var gains []offer
	for o := range r.offers {
		if o.price = r.losses[o.top] / float32(1+r.weightOf(o.top)[0]); o.price < 0 {
			gains = append(gains, o)
		}
	}
	slices.SortFunc(gains, byPrice)
	for _, o := range gains {
		if weight := r.weightOf(o.top); r.isOpen(o) && r.Fits(weight, o.to) && r.CanSpare(weight, o.from) {
			r.graft(o.top, o.top)
		}
	}
}

// trade lets branches into full parts, while they gain more than diffusion will lose in making room for them.
func (r *round) trade() {
	f, bids := r.newFlow(bound{}), make([][]offer, r.limits.K)
	for _, offers := range f.helps {
		for _, o := range offers {
			if o.price < 0 && f.distances[o.to] > 0 {
				bids[o.to] = append(bids[o.to], o)
			}
		}
	}
	for part, exits := range f.helps {
		slices.SortFunc(bids[part], byPrice)
		var lack int64
		var price float32 // of the last exit that is needed
		for _, bid := range bids[part] {
			if !r.isOpen(bid) || !r.CanSpare(r.weightOf(bid.top), bid.from) {
				continue
			}
			for lack += f.amount(bid); lack > 0 && len(exits) > 0; exits = exits[1:] {
				if f.leadsToSlack(exits[0]) {
					lack, price = lack-f.amount(exits[0]), exits[0].price
				}
			}
			if lack > 0 || bid.price+price >= 0 {
				break
			}
			r.graft(bid.top, bid.top)
		}
	}
}
