package refine

import (
	"cmp"
	"slices"
)

// fillEmptyParts gives each empty part the vertex that is least tied to its own.
func (s *state) fillEmptyParts() {
	if !slices.Contains(s.members, 0) {
		return
	}
	var spare []uint32
	for v := range s.nodes {
		if !s.Vertices.IsFixed(uint32(v)) {
			spare = append(spare, uint32(v))
		}
	}
	slices.SortStableFunc(spare, func(u, v uint32) int { return cmp.Compare(s.nodes[u].own, s.nodes[v].own) })
	for part := range int32(s.k) {
		if s.members[part] > 0 {
			continue
		}
		for len(spare) > 0 && s.members[s.parts[spare[0]]] == 1 {
			spare = spare[1:]
		}
		at := slices.IndexFunc(spare, func(v uint32) bool {
			return s.CanSpare(s.Vertices.Weight(v), s.parts[v]) && s.Fits(s.Vertices.Weight(v), part)
		})
		if at >= 0 {
			s.move(spare[at], part)
		}
	}
}

// fillPasses bounds fillLightParts. Each pass sees the ties that the last one made.
const fillPasses = 4

// fillLightParts brings parts up to their minimums, with the vertices that lose least for their weight.
func (s *state) fillLightParts() {
	type donor struct {
		vertex uint32
		cost   float64
	}
	for pass := 0; pass < fillPasses && s.Limits.Min != nil; pass++ {
		light := s.lightParts()
		if len(light) == 0 {
			return
		}
		var donors []donor
		for v := range uint32(len(s.nodes)) {
			if to, tie := s.bestLightPart(v, light); to >= 0 {
				donors = append(donors, donor{v, float64(s.nodes[v].own-tie) / s.help(v, to)})
			}
		}
		slices.SortStableFunc(donors, func(a, b donor) int { return cmp.Compare(a.cost, b.cost) })
		for _, d := range donors {
			if to, _ := s.bestLightPart(d.vertex, light); to >= 0 {
				s.move(d.vertex, to)
				if !s.isLight(to) {
					light = s.lightParts()
				}
			}
		}
	}
}

func (s *state) isLight(part int32) bool {
	for c := range s.scale {
		if s.Surplus(part, c) < 0 {
			return true
		}
	}
	return false
}

func (s *state) lightParts() (light []int32) {
	for part := range int32(s.k) {
		if s.isLight(part) {
			light = append(light, part)
		}
	}
	return light
}

// help returns the share of all weight that v adds to the constraints in which
// a part is too light, or 0 if v does not fit there.
func (s *state) help(v uint32, part int32) (help float64) {
	weight := s.Vertices.Weight(v)
	for c, w := range weight {
		if s.Surplus(part, c) < 0 {
			help += float64(float64(w) * s.scale[c])
		}
	}
	if !s.Fits(weight, part) {
		return 0
	}
	return help
}

// bestLightPart returns the part that v is most tied to, of those that it can go to and would help, or -1.
func (s *state) bestLightPart(v uint32, light []int32) (best int32, bestTie int64) {
	from := s.parts[v]
	if len(light) == 0 || s.Vertices.IsFixed(v) || !s.CanSpare(s.Vertices.Weight(v), from) {
		return -1, 0
	}
	best = -1
	for _, tie := range s.rivals(&s.spaces[0], v, 1) {
		if tie.weight > bestTie && s.help(v, tie.part) > 0 {
			best, bestTie = tie.part, tie.weight
		}
	}
	for i := 0; best < 0 && i < len(light); i++ {
		if light[i] != from && s.help(v, light[i]) > 0 {
			best = light[i]
		}
	}
	return best, bestTie
}
