package connect

import (
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/tally"
	"github.com/kerf/kerf/mr"
)

// none stands for no vertex.
const none = math.MaxUint32

type surveyParams struct {
	Parts []int32
	// Ranks number the vertices tree by tree, parents before their children. Those below MainRanks are in main pieces.
	Ranks     []uint32
	MainRanks uint32
	// Heights has a number for each part. Weight should go to a lower one, and a part of height 0 has room.
	Heights []int32
	Seed    uint64
}

// survey is what the driver learns of consecutive vertices.
type survey struct {
	// Links has each vertex's neighbour of lowest rank in its own part, or none if that ranks above it.
	Links []uint32
	// Anchors has the neighbour of lowest rank in the part that it would go to, or none if it borders on no other.
	Anchors []uint32
	// These are the weights of its edges into its own part, to its link, and into its anchor's part.
	Own, Linked, Ties []float32
}

func newSurvey(n int) survey {
	return survey{make([]uint32, n), make([]uint32, n), make([]float32, n), make([]float32, n), make([]float32, n)}
}

// blockSurvey is the survey of the vertices from First on, with the weight of their cut edges.
type blockSurvey struct {
	First   uint32
	Survey  survey
	CutArcs int64
}

func (s *survey) take(b blockSurvey) {
	copy(s.Links[b.First:], b.Survey.Links)
	copy(s.Anchors[b.First:], b.Survey.Anchors)
	copy(s.Own[b.First:], b.Survey.Own)
	copy(s.Linked[b.First:], b.Survey.Linked)
	copy(s.Ties[b.First:], b.Survey.Ties)
}

// addPenalties counts the cost of a move, if there is one, as a tie to the preferred part.
func (s *survey) addPenalties(parts []int32, penalties *graph.MovePenalties) {
	if penalties == nil {
		return
	}
	for v, preferred := range penalties.Preferred {
		if preferred == parts[v] {
			s.Own[v] += float32(penalties.Penalty[v])
		} else if s.Anchors[v] != none && preferred == parts[s.Anchors[v]] {
			s.Ties[v] += float32(penalties.Penalty[v])
		}
	}
}

var surveyJob = mr.RegisterMap(mr.MapOnly[surveyParams, *graph.Block, blockSurvey]{
	Name:        "survey-pieces",
	Description: "find for each vertex a neighbour in its own part, and one in another",
	Params: []mr.Param{
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
		{Name: "ranks", Usage: "a number for each vertex, of which the lowest are preferred", Required: true},
		{Name: "heights", Usage: "a number for each part, of which the lower are preferred", Required: true},
	},
	Map: func(_ *mr.Task, p *surveyParams, in mr.Split[*graph.Block], emit func(blockSurvey)) error {
		s := surveyor{surveyParams: p, places: make([]int32, len(p.Heights))}
		for b := range in.All() {
			emit(s.block(b))
		}
		return nil
	},
})

// contact is what a vertex has in one part.
type contact struct {
	part          int32
	nearest, rank uint32 // the neighbour of lowest rank
	edge, tie     int64  // the weight to that neighbour, and to all
}

type surveyor struct {
	*surveyParams
	contacts   []contact
	theirParts []int32
	theirRanks []uint32
	places     []int32 // by part: one more than its place in contacts; zero between uses
}

func (s *surveyor) block(b *graph.Block) blockSurvey {
	found := blockSurvey{First: b.First, Survey: newSurvey(b.Len())}
	for row := range b.Len() {
		v := b.First + uint32(row)
		neighbors, weights := b.Row(row)
		s.gather(v, neighbors, weights)
		own, others := s.contacts[0], s.contacts[1:]
		best := contact{nearest: none}
		for i, c := range others {
			if found.CutArcs += c.tie; i == 0 || s.isBetter(v, own, c, best) {
				best = c
			}
		}
		out := &found.Survey
		out.Links[row], out.Anchors[row] = own.nearest, best.nearest
		out.Own[row], out.Linked[row], out.Ties[row] = float32(own.tie), float32(own.edge), float32(best.tie)
	}
	return found
}

// gather lists a vertex's contacts, that with its own part first.
func (s *surveyor) gather(v uint32, neighbors []uint32, weights []int64) {
	s.contacts = append(s.contacts[:0], contact{part: s.Parts[v], nearest: none, rank: s.Ranks[v]})
	s.places[s.Parts[v]] = 1
	s.theirParts, s.theirRanks = tally.Gather(s.theirParts[:0], s.Parts, neighbors), tally.Gather(s.theirRanks[:0], s.Ranks, neighbors)
	for i, u := range neighbors {
		part, weight := s.theirParts[i], int64(1)
		if weights != nil {
			weight = weights[i]
		}
		if s.places[part] == 0 {
			s.contacts = append(s.contacts, contact{part: part, rank: none})
			s.places[part] = int32(len(s.contacts))
		}
		c := &s.contacts[s.places[part]-1]
		if c.tie += weight; s.theirRanks[i] < c.rank {
			c.nearest, c.rank, c.edge = u, s.theirRanks[i], weight
		}
	}
	for _, c := range s.contacts {
		s.places[c.part] = 0
	}
}

// isBetter compares two parts for v to go to. A main piece is best, then a move that gains or leads downhill.
func (s *surveyor) isBetter(v uint32, own, a, b contact) bool {
	if inMain := a.rank < s.MainRanks; inMain != (b.rank < s.MainRanks) {
		return inMain
	}
	if helps := s.helps(v, own, a); helps != s.helps(v, own, b) {
		return helps
	}
	if a.tie != b.tie {
		return a.tie > b.tie
	}
	salt := hash.Mix(s.Seed, uint64(v))
	return hash.Mix(salt, uint64(a.part)) > hash.Mix(salt, uint64(b.part))
}

func (s *surveyor) helps(v uint32, own, c contact) bool {
	if s.Ranks[v] >= s.MainRanks {
		return s.Heights[c.part] == 0
	}
	return c.tie > own.tie || s.Heights[c.part] < s.Heights[own.part]
}
