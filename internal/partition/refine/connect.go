package refine

import (
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/hash"
)

// connectRounds is how often all strays are rehoused, and the balance mended after them.
const connectRounds = 3

// Strays counts the connected pieces of a partition beyond one for each part.
type Strays struct {
	Count int
	Apart int // those with no edge to any other piece, which no move can connect
}

// Connect changes a valid partition of a whole graph into a valid one with as
// few strays as it can find. No method can promise none: a star's leaves do not
// all fit in the part of its hub.
func Connect(ctx context.Context, problem Problem, parts []int32) Strays {
	best, bestCut := rehouseStrays(problem, parts, false), int64(math.MaxInt64)
	if best.Count == best.Apart {
		return best
	}
	trial := slices.Clone(parts)
	for round := 0; round < connectRounds && ctx.Err() == nil; round++ {
		rehouseStrays(problem, trial, true)
		s := newState(problem, trial)
		s.diffuse(ctx)
		s.rebalance() // what could not diffuse makes new strays
		s.fillLightParts()
		if s.score(s.cut).Valid() {
			if strays := rehouseStrays(problem, trial, false); strays.Count < best.Count || strays.Count == best.Count && s.cut < bestCut {
				best, bestCut = strays, s.cut
				copy(parts, trial)
			}
		}
		problem.Seed = hash.Mix(problem.Seed, 0)
		Improve(ctx, problem, trial)
	}
	return best
}

// CountStrays counts the strays of a partition of a whole graph.
func CountStrays(problem Problem, parts []int32) Strays {
	b := newBalance(problem.Vertices, problem.Limits, parts)
	pieces, inMain := findStrays(problem, parts)
	strays := Strays{Count: len(pieces)}
	for _, piece := range pieces {
		if _, borders := bestHost(problem, b, parts, inMain, piece, false); !borders {
			strays.Apart++
		}
	}
	return strays
}

// rehouseStrays moves each stray to the part whose main piece it is most tied
// to, if that keeps the limits or force is set. It returns the strays that remain.
func rehouseStrays(problem Problem, parts []int32, force bool) Strays {
	b := newBalance(problem.Vertices, problem.Limits, parts)
	for {
		strays, inMain := findStrays(problem, parts)
		left, moved := Strays{Count: len(strays)}, false
		for _, piece := range strays {
			to, borders := bestHost(problem, b, parts, inMain, piece, force)
			if !borders {
				left.Apart++
			}
			if to < 0 {
				continue
			}
			for _, v := range piece {
				b.shift(problem.Vertices.Weight(v), parts[v], to)
				parts[v], inMain[v], moved = to, true, true
			}
		}
		if !moved {
			return left
		}
	}
}

// findStrays returns every piece but the largest of each part, and marks the vertices of those largest.
func findStrays(problem Problem, parts []int32) (strays [][]uint32, inMain []bool) {
	seen, queue := make([]bool, len(parts)), make([]uint32, 0, len(parts))
	largest := make([][]uint32, problem.Limits.K)
	for root, part := range parts {
		if seen[root] {
			continue
		}
		start := len(queue)
		seen[root], queue = true, append(queue, uint32(root))
		for at := start; at < len(queue); at++ {
			neighbors, _ := problem.Graph.Edges(queue[at])
			for _, u := range neighbors {
				if parts[u] == part && !seen[u] {
					seen[u], queue = true, append(queue, u)
				}
			}
		}
		piece := queue[start:]
		if len(piece) > len(largest[part]) {
			piece, largest[part] = largest[part], piece
		}
		if piece != nil {
			strays = append(strays, piece)
		}
	}
	for _, piece := range strays {
		for _, v := range piece {
			seen[v] = false
		}
	}
	return strays, seen
}

// bestHost returns where a stray can go, or -1, and whether it has an edge to another part at all.
func bestHost(problem Problem, b *balance, parts []int32, inMain []bool, piece []uint32, force bool) (host int32, borders bool) {
	from, weight, ties := parts[piece[0]], make([]int64, problem.Limits.Constraints), map[int32]int64{}
	for _, v := range piece {
		for c, w := range problem.Vertices.Weight(v) {
			weight[c] += w
		}
		neighbors, weights := problem.Graph.Edges(v)
		for i, u := range neighbors {
			if borders = borders || parts[u] != from; inMain[u] {
				ties[parts[u]] += weights[i]
			}
		}
	}
	host = -1
	_, rejoined := ties[from] // by a stray that has just moved here
	if rejoined || slices.ContainsFunc(piece, problem.Vertices.IsFixed) || !force && !b.canSpare(weight, from) {
		return host, borders
	}
	for part, tie := range ties {
		if (force || b.fits(weight, part)) && (host < 0 || tie > ties[host] || tie == ties[host] && part < host) {
			host = part
		}
	}
	return host, borders
}
