package frequency

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/runenv"
	"github.com/kerf/kerf/mr"
)

// Weighing gives each arc a value: the sum of the terms below.
type Weighing struct {
	Hits        []float64 // for each group, the worth of a hit
	Tries       bool      // that worth is multiplied by the arc's probability
	Probability float64   `chain:"chance"` // times the arc's probability
	Flat        float64
	Prior       float64   // times the Activity of both ends
	Activity    []float32 `chain:"appeal"`
	Squared     bool      // the value is the square of that sum
}

func (w Weighing) times(factor float64) Weighing {
	w.Hits = slices.Clone(w.Hits)
	for group := range w.Hits {
		w.Hits[group] *= factor
	}
	w.Probability, w.Flat, w.Prior = w.Probability*factor, w.Flat*factor, w.Prior*factor
	return w
}

// values weighs the arcs of a block.
func (w *Weighing) values(c *Counts) []float64 {
	b := c.Arcs
	values := make([]float64, len(b.Targets))
	for group, worth := range w.Hits {
		if worth != 0 {
			for arc, hits := range c.Group(group) {
				values[arc] += worth * float64(hits)
			}
		}
	}
	for arc, probability := range b.Weights {
		if w.Tries {
			values[arc] *= Probability(probability)
		}
		values[arc] += w.Probability*Probability(probability) + w.Flat
	}
	for row := 0; w.Prior != 0 && row < b.Len(); row++ {
		own := w.Prior * float64(w.Activity[int(b.First)+row])
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			values[arc] += own * float64(w.Activity[b.Targets[arc]])
		}
	}
	for arc := 0; w.Squared && arc < len(values); arc++ {
		values[arc] *= values[arc]
	}
	return values
}

// Frequency weighs an arc by the share of cascades that use it, in the groups lo to hi-1.
func (table *Table) Frequency(lo, hi int) Weighing {
	w := Weighing{Hits: make([]float64, hi), Tries: table.Tries}
	samples := float64(max(1, sum(table.Samples[lo:hi])))
	for group := lo; group < hi; group++ {
		w.Hits[group] = table.usesPerHit / samples
	}
	return w
}

// Pooled is the Frequency over all groups.
func (table *Table) Pooled() Weighing { return table.Frequency(0, len(table.Samples)) }

// Count returns the number of samples or items in all groups.
func (table *Table) Count() int64 { return sum(table.Samples) }

func sum(numbers []int64) (total int64) {
	for _, number := range numbers {
		total += number
	}
	return total
}

// Listing is all that a task needs to list the arcs of a Table's blocks with their values.
type Listing struct {
	Weighing Weighing
	Reversed bool
}

// Listing returns one for this table.
func (table *Table) Listing(w Weighing) Listing { return Listing{w, table.reversed} }

// Each calls visit with every arc of a block and its value.
func (l *Listing) Each(c *Counts, visit func(tail, head uint32, value float64) error) error {
	b, values := c.Arcs, l.Weighing.values(c)
	for row := range b.Len() {
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			tail, head := b.First+uint32(row), b.Targets[arc]
			if l.Reversed {
				tail, head = head, tail
			}
			if err := visit(tail, head, values[arc]); err != nil {
				return err
			}
		}
	}
	return nil
}

// Each calls visit with every arc and its value, in the driver.
func (table *Table) Each(w Weighing, visit func(tail, head uint32, value float64) error) error {
	listing := table.Listing(w)
	for i := range table.Blocks.Len() {
		r, err := table.Blocks.At(i)
		if err == nil {
			err = listing.Each(r.Counts, visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type scoreParams struct {
	Weighings  []Weighing
	Partitions [][]int32
}

// The output has, for each block and weighing, the value that each partition cuts, and then the total.
var scoreJob = mr.RegisterMap(mr.MapOnly[scoreParams, Record, [][]float64]{
	Name:        "score-arcs",
	Description: "sum the values of all arcs, and of those that partitions cut",
	Params: []mr.Param{
		{Name: "weighings", Usage: "the values of arcs, as in [{chance: 1}]", Required: true},
		{Name: "partitions", Usage: "a list such as [!parts FILE]"},
	},
	Map: func(_ *mr.Task, p *scoreParams, in mr.Split[Record], emit func([][]float64)) error {
		for r := range in.All() {
			scores := make([][]float64, len(p.Weighings))
			for i, w := range p.Weighings {
				values := w.values(r.Counts)
				for _, parts := range p.Partitions {
					scores[i] = append(scores[i], r.Counts.cut(values, parts))
				}
				var total float64
				for _, value := range values {
					total += value
				}
				scores[i] = append(scores[i], total)
			}
			emit(scores)
		}
		return nil
	},
})

func (c *Counts) cut(values []float64, parts []int32) (cut float64) {
	b := c.Arcs
	for row := range b.Len() {
		own := parts[int(b.First)+row]
		for arc := b.Offsets[row]; arc < b.Offsets[row+1]; arc++ {
			if parts[b.Targets[arc]] != own {
				cut += values[arc]
			}
		}
	}
	return cut
}

// Score returns, for each weighing, the value of the arcs that each partition
// cuts, followed by the value of all arcs.
func (table *Table) Score(ctx context.Context, env *runenv.Env, weighings []Weighing, partitions ...[]int32) ([][]float64, error) {
	blocks, err := scoreJob.Collect(ctx, table.Engine(env), &scoreParams{weighings, partitions}, table.Blocks)
	return sumTables(blocks), err
}

// sumTables adds tables of one shape, in their order.
func sumTables(tables [][][]float64) (sums [][]float64) {
	for _, table := range tables {
		for i, row := range table {
			if i == len(sums) {
				sums = append(sums, make([]float64, len(row)))
			}
			for j, value := range row {
				sums[i][j] += value
			}
		}
	}
	return sums
}
