package refine

import (
	"math"
	"slices"
)

// mostOverflow is by what share of its maximum a damped step may overfill a part.
const mostOverflow = 0.1

// damp withdraws the least worthy of the offers that would flood a part. A flood can
// gather a dense core, but once a step has gained nothing, it mostly breaks up what was good.
// With several constraints a part must overflow for any move at all, so nothing is withdrawn.
func (s *state) damp() {
	if len(s.scale) > 1 {
		return
	}
	j, b := &s.jet, &s.balancer
	room := slices.Clone(s.room)
	for part, most := range s.Limits.Max {
		room[part] += int64(mostOverflow * float64(most))
	}
	for _, taken := range j.taken {
		for _, v := range taken {
			gain := int64(math.Ceil(float64(j.offers[v].gain)))
			bucket := b.bucket(gain, float64(s.Vertices.Weight(v)[0])*s.scale[0])
			b.buckets[bucket] = append(b.buckets[bucket], placement{v, j.offers[v].to})
		}
	}
	for i, bucket := range slices.Backward(b.buckets) {
		for _, wish := range bucket {
			if v := wish.vertex; room[wish.part] > 0 {
				room[wish.part] -= s.Vertices.Weight(v)[0]
				room[s.parts[v]] += s.Vertices.Weight(v)[0]
			} else {
				j.offered[v] = false
				s.nodes[v].rests-- // it has not moved after all
			}
		}
		b.buckets[i] = bucket[:0]
	}
}
