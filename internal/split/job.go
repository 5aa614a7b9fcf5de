package split

import (
	"iter"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/mr"
)

// The tables of a part, in their order.
const (
	Vertices = iota
	Edges
	Remote
	Tables
)

const mostReducers = 256

// Rows is a run of rows of one table of one part.
type Rows struct {
	Part, Table int
	// Vertices is the first column: the part's vertices, its end of each edge, or its
	// remote neighbours, which are the vertices of other parts that it has edges to.
	Vertices []uint32
	// Targets, and in a weighted graph Weights, are the other columns of the table Edges.
	Targets []uint32
	Weights []int64
}

type params struct {
	K     int
	Parts []int32
}

// The command runs writeJob instead. This one gives chain files the same rows as records.
var _ = mr.Register(mr.MapReduce[params, *graph.Block, Rows, Rows]{
	Name:        "split",
	Description: "list each part's vertices, edges and remote neighbours",
	Params: []mr.Param{
		{Name: "k", Usage: "the number of parts", Required: true},
		{Name: "parts", Usage: "each vertex's part, as in !parts FILE", Required: true},
	},
	Map: func(_ *mr.Task, p *params, in mr.Split[*graph.Block], emit func(string, Rows)) error {
		p.route(in, emit)
		return nil
	},
	Reducers:  (*params).reducers,
	Partition: (*params).reducerOf,
	Reduce: func(_ *mr.Task, _ *params, key string, runs iter.Seq[Rows], emit func(Rows)) error {
		merge(key, runs, emit)
		return nil
	},
})

func keyOf(part, table int) string { return mr.IndexKey(part) + mr.IndexKey(table) }

func (p *params) reducers() int { return min(p.K, mostReducers) }

func (p *params) reducerOf(key string, reducers int) int { return mr.KeyIndex(key) * reducers / p.K }

// route lists an edge inside a part once, and a cut edge in both its parts.
func (p *params) route(in mr.Split[*graph.Block], emit func(string, Rows)) {
	for b := range in.All() {
		for _, tables := range p.rowsByPart(b) {
			for _, rows := range tables {
				if len(rows.Vertices) > 0 {
					emit(keyOf(rows.Part, rows.Table), rows)
				}
			}
		}
	}
}

// merge gives the rows of one table in order of vertex, with each remote neighbour once.
func merge(key string, runs iter.Seq[Rows], emit func(Rows)) {
	remote, distinct := Rows{Part: mr.KeyIndex(key), Table: Remote}, 0
	for rows := range runs {
		if rows.Table != Remote {
			emit(rows)
		} else if remote.Vertices = append(remote.Vertices, rows.Vertices...); len(remote.Vertices) > 2*distinct {
			remote.Vertices = sortedSet(remote.Vertices)
			distinct = len(remote.Vertices)
		}
	}
	if distinct > 0 {
		remote.Vertices = sortedSet(remote.Vertices)
		emit(remote)
	}
}

func sortedSet(vertices []uint32) []uint32 {
	slices.Sort(vertices)
	return slices.Compact(vertices)
}

// rowsByPart returns a block's share of each part's tables.
func (p *params) rowsByPart(b *graph.Block) [][Tables]Rows {
	shares := make([][Tables]Rows, p.K)
	for row := range b.Len() {
		v := b.First + uint32(row)
		part := p.Parts[v]
		own, edges, remote := &shares[part][Vertices], &shares[part][Edges], &shares[part][Remote]
		own.Vertices = append(own.Vertices, v)
		neighbors, weights := b.Row(row)
		for i, u := range neighbors {
			if p.Parts[u] != part {
				remote.Vertices = append(remote.Vertices, u)
			} else if u < v {
				continue
			}
			edges.Vertices, edges.Targets = append(edges.Vertices, v), append(edges.Targets, u)
			if weights != nil {
				edges.Weights = append(edges.Weights, weights[i])
			}
		}
	}
	for part := range shares {
		for table := range Tables {
			shares[part][table].Part, shares[part][table].Table = part, table
		}
		shares[part][Remote].Vertices = sortedSet(shares[part][Remote].Vertices)
	}
	return shares
}
