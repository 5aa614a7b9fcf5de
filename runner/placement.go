package runner

// DefaultImbalance is the Imbalance that the command uses unless told another.
const DefaultImbalance = 0.03

// PartitionSettings says what partition is wanted, and how hard to look for it.
type PartitionSettings struct {
	// K is the number of parts, from 1 to the number of vertices.
	K int
	// Imbalance bounds each part's weight at floor((1+Imbalance) * ceil(total/K)).
	// Zero asks for equal parts; most callers want DefaultImbalance.
	Imbalance float64
	// Preset is "fast", "default", "strong" or "paper". Empty means "default".
	Preset string
	// Coarsen is "ewm" or "cluster". Empty or "auto" chooses from the graph.
	Coarsen string
	// Seed fixes the result. The command's default is 1.
	Seed uint64
	// LaneEdges is how many edges one task clusters or refines. Smaller lanes
	// spread a graph over more containers, at some cost in cut. Zero means 2^27.
	LaneEdges int64
}

// Placement says what the parts must be like. The zero value asks for equal
// parts, by the graph's own vertex weights if it has any.
type Placement struct {
	// VertexWeights is a table with an id and one or more weights for every vertex.
	VertexWeights string
	// Balance lists what is balanced, each on its own: "vertices", "edges" (the
	// sum of degrees), "weight" (that of VertexWeights, or else of the graph),
	// or another column of VertexWeights. Empty means "weight".
	Balance []string
	// Shares, if set, has the relative size of each of the K parts.
	Shares []float64
	// MinFill, from 0 to 1, is the least share of its own size that a part must have.
	MinFill float64
	// Pinned is a table of ids and the parts that they must be in.
	Pinned string
	// Connected asks that each part be one piece. Balance comes first: the result
	// counts the pieces that could not be joined, and a warning says why.
	Connected bool
}

// DefaultMoveCost is the MoveCost that the command uses unless told another.
const DefaultMoveCost = 1.0

// Repartition starts a run from the partition that is deployed, after the graph
// or the number of parts has changed. The zero value starts from nothing.
type Repartition struct {
	// Initial is a table of ids and parts. It may lack new vertices and list ones that are gone.
	Initial string
	// MoveCost is what moving a vertex costs, in cut edges of mean weight,
	// or for the objective "volume" in copies of mean size.
	// At zero moves are free; most callers want DefaultMoveCost.
	MoveCost float64
	// Moves, if set, is the file that gets each moved vertex's id, old part and new part.
	Moves string
}

// MoveSummary compares a partition with the deployed one.
type MoveSummary struct {
	Moved   int `json:"moved"`   // vertices in another part than before
	Added   int `json:"added"`   // vertices that the deployed partition lacks
	Removed int `json:"removed"` // ids of the deployed partition that the graph lacks
}
