// Package metrics measures results.
package metrics

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/tally"
)

// Traffic is what crosses between parts. Weights are in fixed point.
type Traffic struct {
	Cut      int64 // weight of the edges between parts
	CutEdges int64 // their number
	Total    int64 // weight of all edges
	Volume   int64 // sum over the vertices of the other parts that hold a neighbour
}

// Add adds another share of the graph.
func (t *Traffic) Add(other Traffic) {
	t.Cut += other.Cut
	t.CutEdges += other.CutEdges
	t.Total += other.Total
	t.Volume += other.Volume
}

// gatherAhead is how many parts are fetched at once, so that their cache misses overlap.
const gatherAhead = 4096

// BlockTraffic returns one block's share. An edge counts at its lower end.
func BlockTraffic(b *graph.Block, parts []int32, k int) Traffic {
	var t Traffic
	lastRow := make([]int32, k) // one more than the last row with a neighbour in each part
	var buffer, ahead []int32   // the parts of the targets to come
	for row := range b.Len() {
		v, stamp := b.First+uint32(row), int32(row+1)
		own := parts[v]
		lastRow[own] = stamp
		neighbors, weights := b.Row(row)
		if len(ahead) < len(neighbors) {
			rest := b.Targets[b.Offsets[row]:]
			buffer = tally.Gather(buffer[:0], parts, rest[:min(len(rest), len(neighbors)+gatherAhead)])
			ahead = buffer
		}
		theirs := ahead[:len(neighbors)]
		ahead = ahead[len(neighbors):]
		for i, u := range neighbors {
			part := theirs[i]
			t.Volume += one(lastRow[part] != stamp)
			lastRow[part] = stamp
			counted := one(u > v)
			weight := counted
			if weights != nil {
				weight *= weights[i]
			}
			t.Total += weight
			t.Cut += weight * one(part != own)
			t.CutEdges += counted * one(part != own)
		}
	}
	return t
}

// one compiles without a branch, which here could not be predicted.
func one(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
