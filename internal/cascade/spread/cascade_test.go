package spread

import (
	"math"
	"slices"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/hash"
)

func TestEveryBitOfAMaskHasTheProbability(t *testing.T) {
	const tosses = 40_000
	random := hash.Stream(1)
	for _, p := range []float64{0, 0.002, 0.3, 0.999, 1} {
		var heads [batchWidth]float64
		for range tosses {
			won := bernoulliMask(random.Uint64(), uint32(p*Certain))
			for bit := range heads {
				heads[bit] += float64(won >> bit & 1)
			}
		}
		for bit, count := range heads {
			if math.Abs(count-p*tosses) > 4.5*math.Sqrt(tosses*p*(1-p)) {
				t.Errorf("at probability %v, bit %d won %v of %d tosses", p, bit, count, tosses)
			}
		}
	}
}

func TestSourcesAreDistinctAndEven(t *testing.T) {
	const samples = 200 * batchWidth
	for _, n := range []int{5, 7, 70, 701} {
		model := Model{LeastSources: 2, MostSources: 5}
		starts, sizes := make([]int, n), map[int]int{}
		for first := int64(0); first < samples; first += batchWidth {
			sets := map[uint64][]uint32{}
			model.eachSource(n, Batch{Series: 1, First: first, Size: batchWidth}, func(v uint32, bit uint64) {
				if slices.Contains(sets[bit], v) {
					t.Fatalf("vertex %d of %d is a source twice", v, n)
				}
				sets[bit] = append(sets[bit], v)
				starts[v]++
			})
			for _, set := range sets {
				sizes[len(set)]++
			}
		}
		for size := 2; size <= 5; size++ {
			if math.Abs(float64(sizes[size])/samples-0.25) > 0.02 {
				t.Errorf("%d vertices: samples have these numbers of sources: %v", n, sizes)
			}
		}
		if least, most := slices.Min(starts), slices.Max(starts); most-least > max(3, most/25) {
			t.Errorf("%d vertices start %d to %d times", n, least, most)
		}
	}
}

func TestSamplesFor(t *testing.T) {
	if got := SamplesFor(0.01, 0.05, 176_468); got != 316_973 { // 20,100 * ln(7,058,720)
		t.Errorf("equation 19 asks for %v samples", got)
	}
}

func TestManyParentsShareOneCredit(t *testing.T) {
	var influences []Influence
	for tail := range uint32(997) {
		influences = append(influences, Influence{Tail: tail, Head: 1000})
	}
	var total uint32
	new(Forest).Share(influences, func(_ Influence, amount uint32) { total += amount })
	if total != Credit {
		t.Errorf("the parents got %d, want %d", total, Credit)
	}
}

// skewed returns a graph of a million arcs with hubs at both ends.
func skewed(model Model, uniform bool) *Network {
	const n, arcs = 1 << 16, 1 << 20
	random, rows, degrees := hash.Stream(1), make([][]uint32, n), make([]int64, n)
	for range arcs {
		tail, head := int(n*math.Pow(random.Float(), 3)), uint32(n*math.Pow(random.Float(), 3))
		rows[tail] = append(rows[tail], head)
		degrees[head]++
	}
	b := &graph.Block{Offsets: []uint32{0}}
	for _, heads := range rows {
		slices.Sort(heads)
		b.Targets = append(b.Targets, heads...)
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	for _, head := range b.Targets {
		probability := Certain / degrees[head]
		if uniform {
			probability = int64(random.Below(Certain))
		}
		b.Weights = append(b.Weights, probability)
	}
	return NewNetwork(model, graph.Shape{N: n, Arcs: arcs}, slices.Values([]*graph.Block{b}))
}

// An edge is sampled once for each cascade that reaches its tail, as in a plain search.
func BenchmarkSampler(b *testing.B) {
	for _, c := range []struct {
		name               string
		threshold, uniform bool
	}{{"ic/uniform", false, true}, {"ic/in-degree", false, false}, {"lt/in-degree", true, false}} {
		b.Run(c.name, func(b *testing.B) {
			s := NewSampler(skewed(Model{Threshold: c.threshold, LeastSources: 1, MostSources: 50}, c.uniform))
			batch := Batch{Size: batchWidth}
			for ; b.Loop(); batch.First += batchWidth {
				s.Run(batch)
			}
			b.ReportMetric(float64(s.Sampled)/b.Elapsed().Seconds()/1e6, "Medges/s")
			b.ReportMetric(float64(batch.First)/b.Elapsed().Seconds(), "cascades/s")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.Visits), "ns/visit")
		})
	}
}
