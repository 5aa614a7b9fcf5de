package frequency

import (
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/mr"
)

// Record is what the jobs on a Table read and write. One field is set.
type Record struct {
	Counts *Counts
	Run    *spread.Run  // batches to sample, or the items of the next record's bucket
	Fresh  [][]uint64   // a block's newly reached vertices, as masks of samples, for each wave
	Lists  *graph.Block `chain:"earlier"` // a bucket, or frequencies from before the graph changed
	Reach  []float64    // the probability that each vertex of a block gets the content
}

// Counts is a block with its hits, or some hits on their way to it.
type Counts struct {
	Block  int
	Arcs   *graph.Block // its weights are probabilities
	Hits   [][]uint32   // for each group, nil or a number for each arc
	Sparse []SparseHits `chain:"notes"` // hits that are too few for a whole column
}

// SparseHits is one group's hits on a few of a block's arcs.
type SparseHits struct {
	Group      int
	Arcs, Hits []uint32
}

// Plus returns the sum of two counts of one block, and changes neither.
func (c *Counts) Plus(other *Counts) *Counts {
	sum := &Counts{Block: c.Block, Arcs: c.Arcs, Sparse: slices.Concat(c.Sparse, other.Sparse)}
	if other.Arcs != nil {
		sum.Arcs = other.Arcs
	}
	sum.addColumns(c.Hits)
	sum.addColumns(other.Hits)
	return sum
}

func (c *Counts) addColumns(columns [][]uint32) {
	for group, column := range columns {
		if column != nil {
			sums := c.Column(group, len(column))
			for arc, hits := range column {
				sums[arc] += hits
			}
		}
	}
}

// Column returns a group's hits, which are made if need be.
func (c *Counts) Column(group, arcs int) []uint32 {
	c.Hits = append(c.Hits, make([][]uint32, max(0, group+1-len(c.Hits)))...)
	if c.Hits[group] == nil {
		c.Hits[group] = make([]uint32, arcs)
	}
	return c.Hits[group]
}

// Group returns a group's hits, or nil if it has none.
func (c *Counts) Group(group int) []uint32 {
	if group >= len(c.Hits) {
		return nil
	}
	return c.Hits[group]
}

// Sum is the reducer of the jobs that add hits to a Table. The share that has the
// block's arcs must come first.
func Sum(key string, shares iter.Seq[*Counts]) *Counts {
	total := &Counts{Block: mr.KeyIndex(key)}
	for share := range shares {
		if share.Arcs != nil {
			total.Arcs = share.Arcs
		}
		total.addColumns(share.Hits)
		for _, sparse := range share.Sparse {
			column := total.Column(sparse.Group, len(total.Arcs.Targets))
			for i, arc := range sparse.Arcs {
				column[arc] += sparse.Hits[i]
			}
		}
	}
	return total
}

// SumSparse adds up hits that are still on their way to their block.
func SumSparse(block int, shares iter.Seq[*Counts]) *Counts {
	var columns [][]uint32
	for share := range shares {
		for _, sparse := range share.Sparse {
			columns = append(columns, make([][]uint32, max(0, sparse.Group+1-len(columns)))...)
			column := &columns[sparse.Group]
			for i, arc := range slices.Backward(sparse.Arcs) {
				if int(arc) >= len(*column) {
					*column = append(*column, make([]uint32, int(arc)+1-len(*column))...)
				}
				(*column)[arc] += sparse.Hits[i]
			}
		}
	}
	total := &Counts{Block: block}
	for group, column := range columns {
		total.Sparse = append(total.Sparse, TakeSparse(group, column))
	}
	return total
}

// TakeSparse moves the hits that are not 0 out of a column.
func TakeSparse(group int, column []uint32) SparseHits {
	size := 0
	for _, hits := range column {
		size += int(min(1, hits))
	}
	n := SparseHits{Group: group, Arcs: make([]uint32, 0, size), Hits: make([]uint32, 0, size)}
	for arc, hits := range column {
		if hits != 0 {
			n.Arcs, n.Hits = append(n.Arcs, uint32(arc)), append(n.Hits, hits)
		}
	}
	clear(column)
	return n
}

// Probability turns a probability in fixed point into a fraction.
func Probability(probability int64) float64 { return float64(probability) / spread.Certain }
