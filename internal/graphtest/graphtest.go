// Package graphtest gives tests small graphs as plain edge lists, and the plain
// arithmetic on them that results are checked against.
package graphtest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/graph"
)

// Edge is an undirected edge with U < V.
type Edge struct {
	U, V   uint32
	Weight int64
}

// Graph is a list of distinct edges between N vertices.
type Graph struct {
	N     int
	Edges []Edge
}

// Random draws up to m edges with weights from 1 to maxWeight. Most join
// vertices with near numbers, and some go to hubs, so there is structure to find.
func Random(seed uint64, n, m int, maxWeight int64) Graph {
	random := rand.New(rand.NewPCG(seed, 1))
	g, seen := Graph{N: n}, map[[2]int]bool{}
	for range m {
		u := random.IntN(n)
		v := (u + 1 + random.IntN(12)) % n
		if random.IntN(6) == 0 {
			v = random.IntN(1 + random.IntN(n))
		}
		if pair := [2]int{min(u, v), max(u, v)}; u != v && !seen[pair] {
			seen[pair] = true
			g.Edges = append(g.Edges, Edge{uint32(pair[0]), uint32(pair[1]), 1 + random.Int64N(maxWeight)})
		}
	}
	return g
}

// Draw draws a Random graph of minN to maxN vertices, weighted or not.
func Draw(t *rapid.T, minN, maxN int) Graph {
	n := rapid.IntRange(minN, maxN).Draw(t, "vertices")
	maxWeight := rapid.SampledFrom([]int64{1, 9, 1 << 40}).Draw(t, "heaviest edge")
	return Random(rapid.Uint64().Draw(t, "graph seed"), n, n*rapid.IntRange(0, 6).Draw(t, "density"), maxWeight)
}

// Grid returns a width by height lattice.
func Grid(width, height int) Graph {
	g := Graph{N: width * height}
	for v := range uint32(g.N) {
		if int(v+1)%width != 0 {
			g.Edges = append(g.Edges, Edge{v, v + 1, 1})
		}
		if int(v)+width < g.N {
			g.Edges = append(g.Edges, Edge{v, v + uint32(width), 1})
		}
	}
	return g
}

// Star joins vertex 0 to each of the leaves.
func Star(leaves int) Graph {
	g := Graph{N: leaves + 1}
	for leaf := range uint32(leaves) {
		g.Edges = append(g.Edges, Edge{0, leaf + 1, 1})
	}
	return g
}

// CliqueRing returns cliques of consecutive vertices, each joined to the next by one edge.
func CliqueRing(cliques, size int) Graph {
	g := Graph{N: cliques * size}
	for u := range g.N {
		for v := u + 1; v%size != 0; v++ {
			g.Edges = append(g.Edges, Edge{uint32(u), uint32(v), 1})
		}
		if next := (u + 1) % g.N; next%size == 0 {
			g.Edges = append(g.Edges, Edge{uint32(min(u, next)), uint32(max(u, next)), 1})
		}
	}
	return g
}

// Block returns the whole graph as one block, unweighted if all weights are 1.
func (g Graph) Block() *graph.Block {
	rows, weighted := make([][]Edge, g.N), false
	for _, e := range g.Edges {
		rows[e.U] = append(rows[e.U], e)
		rows[e.V] = append(rows[e.V], Edge{e.V, e.U, e.Weight})
		weighted = weighted || e.Weight != 1
	}
	b := &graph.Block{Offsets: []uint32{0}}
	for _, row := range rows {
		for _, e := range row {
			b.Targets = append(b.Targets, e.V)
			if weighted {
				b.Weights = append(b.Weights, e.Weight)
			}
		}
		b.Offsets = append(b.Offsets, uint32(len(b.Targets)))
	}
	return b
}

// Assembled returns the graph as kernels take it.
func (g Graph) Assembled() *graph.Graph { return graph.FromBlock(g.Block()) }

// Cut sums the weights of the edges whose ends have different labels.
func Cut[Label comparable](g Graph, labels []Label) (cut int64) {
	for _, e := range g.Edges {
		if labels[e.U] != labels[e.V] {
			cut += e.Weight
		}
	}
	return cut
}

// WriteMETIS writes the graph to a temporary METIS file, where vertex v has the
// id v+1, and returns its path.
func (g Graph) WriteMETIS(t testing.TB) string {
	t.Helper()
	var text strings.Builder
	fmt.Fprintln(&text, g.N, len(g.Edges), "001")
	assembled := g.Assembled()
	for v := range uint32(g.N) {
		neighbors, weights := assembled.Edges(v)
		for i, u := range neighbors {
			fmt.Fprint(&text, u+1, " ", weights[i], " ")
		}
		fmt.Fprintln(&text)
	}
	path := filepath.Join(t.TempDir(), "test.graph")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Volume counts, for each vertex, the other parts that hold a neighbour, times its size unless those are nil.
func Volume(g Graph, parts []int32, sizes []int64) (volume int64) {
	copied := map[[2]uint32]bool{}
	for _, e := range g.Edges {
		if parts[e.U] != parts[e.V] {
			copied[[2]uint32{e.U, uint32(parts[e.V])}], copied[[2]uint32{e.V, uint32(parts[e.U])}] = true, true
		}
	}
	if sizes == nil {
		return int64(len(copied))
	}
	for pair := range copied {
		volume += sizes[pair[0]]
	}
	return volume
}

// Pieces counts the connected pieces of all parts.
func Pieces(g Graph, parts []int32) int {
	pieces, joined := g.N, map[uint32]uint32{}
	root := func(v uint32) uint32 {
		for next, found := joined[v]; found; next, found = joined[v] {
			v = next
		}
		return v
	}
	for _, e := range g.Edges {
		if u, v := root(e.U), root(e.V); u != v && parts[u] == parts[v] {
			joined[max(u, v)] = min(u, v)
			pieces--
		}
	}
	return pieces
}
