package tally

import (
	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
)

// Crossings is one block's share of what crosses between parts. An edge counts at its lower end.
type Crossings struct {
	Cut, CutEdges, Total, Volume int64
	// For each part: the edges with an end in it, and the vertices of other parts with a neighbour in it.
	Edges, Copies []int64
}

// gatherAhead is how many parts are fetched at once, so that their cache misses overlap.
const gatherAhead = 4096

// CountCrossings measures a block of a graph in k parts. Nil sizes of copies are all 1.
func CountCrossings(b *graph.Block, parts []int32, k int, sizes []int64) Crossings {
	c := Crossings{Edges: make([]int64, k), Copies: make([]int64, k)}
	lastRow := make([]int32, k) // one more than the last row with a neighbour in each part
	var buffer, ahead []int32   // the parts of the targets to come
	var crossing []int32
	for row := range b.Len() {
		v, stamp := b.First+uint32(row), int32(row+1)
		neighbors, weights := b.Row(row)
		if len(ahead) < len(neighbors) {
			rest := b.Targets[b.Offsets[row]:]
			buffer = Gather(buffer[:0], parts, rest[:min(len(rest), len(neighbors)+gatherAhead)])
			ahead = buffer
		}
		crossing = lists.Resized(crossing, len(neighbors))
		count, higher := findCrossing(crossing, ahead, neighbors, v, parts[v])
		var cutEdges, copies int64
		for _, i := range crossing[:count] {
			part := ahead[i]
			first := One(lastRow[part] != stamp)
			lastRow[part] = stamp
			c.Copies[part] += first
			copies, cutEdges = copies+first, cutEdges+One(neighbors[i] > v)
		}
		c.Edges[parts[v]] += higher + count - cutEdges
		c.CutEdges += cutEdges
		if sizes != nil {
			copies *= sizes[v]
		}
		if c.Volume += copies; weights == nil {
			c.Total, c.Cut = c.Total+higher, c.Cut+cutEdges
		}
		for i, weight := range weights {
			weight *= One(neighbors[i] > v)
			c.Total, c.Cut = c.Total+weight, c.Cut+weight*One(ahead[i] != parts[v])
		}
		ahead = ahead[len(neighbors):]
	}
	return c
}

// findCrossing lists where in v's row the neighbours of other parts are, and counts the neighbours above v.
func findCrossing(places, theirs []int32, neighbors []uint32, v uint32, own int32) (count, higher int64) {
	for i, part := range theirs[:len(neighbors)] {
		places[count] = int32(i)
		count, higher = count+One(part != own), higher+One(neighbors[i] > v)
	}
	return count, higher
}

// One is 1 if a condition holds, and else 0. It compiles without a branch, for conditions that cannot be predicted.
func One(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
