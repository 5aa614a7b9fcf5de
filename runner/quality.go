package runner

import "github.com/kerf/kerf/internal/ingest"

// Quality measures a partition. Weights are in the units of the input.
type Quality struct {
	K int `json:"k"`
	// Cut is the weight of the edges between parts, and CutEdges their number.
	Cut      float64 `json:"cut"`
	CutEdges int64   `json:"cut_edges"`
	// CutRatio is Cut over the weight of all edges, or 0 if that is 0.
	CutRatio float64 `json:"cut_ratio"`
	// Balance is, for each vertex weight, the most that a part weighs over its share of the total.
	Balance []float64 `json:"balance"`
	// PartSizes counts the vertices of each part.
	PartSizes []int `json:"part_sizes"`
	// CommunicationVolume sums, over the vertices, the other parts that hold a neighbour.
	// Each counts as the vertex's size, if a METIS file gave sizes.
	CommunicationVolume int64 `json:"communication_volume"`
	// BalanceNames says what each Balance is of, such as "vertices", "edges" or a column of weights.
	BalanceNames []string `json:"balance_names"`
	// PartEdges counts the edges with an end in each part, so a cut edge counts in two.
	PartEdges []int64 `json:"part_edges"`
	// PartCopies counts each part's remote copies: the vertices of other parts that have a neighbour in it.
	PartCopies []int64 `json:"part_copies"`
	// EdgeBalance and CopyBalance are the most that a part has of those, over its share of their sum.
	EdgeBalance float64 `json:"edge_balance"`
	CopyBalance float64 `json:"copy_balance"`
}

// Labels is a partition, with the ids of its vertices.
type Labels struct {
	// Parts has the part, from 0 to K-1, of each vertex.
	Parts []int32
	ids   ingest.IDs
}

// ID returns the id that the input gave to the vertex of Parts[v].
func (l *Labels) ID(v int) string { return l.ids.Name(uint32(v)) }

// Part returns the part of the vertex with that id, if the graph has one.
func (l *Labels) Part(id string) (part int, ok bool) {
	v, ok := l.ids.Lookup(id)
	if !ok {
		return 0, false
	}
	return int(l.Parts[v]), true
}
