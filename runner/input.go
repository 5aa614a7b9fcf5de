package runner

import (
	"github.com/kerf/kerf/internal/ingest"
)

// Input names a graph. Only Path or Edges is needed. The fields from Format on override a guess.
type Input struct {
	// Path is a file, a folder or glob of part files, a graph store, or "-" for standard input.
	Path string
	// Edges, unless nil, is the graph itself: the ids at the two ends of each edge,
	// as in the rows of an edge list. Path then only names it in messages.
	Edges [][2]string
	// Weights, unless nil, has the weight of each of Edges.
	Weights []float64
	// Format is "edges", "adjacency", "metis" or "mtx".
	Format string
	// Encoding names a character set, such as "utf-16le" or "windows-1250".
	Encoding string
	// Separator is "blank", "tab", "comma", "semicolon", `\001` or one ASCII character.
	Separator string
	// Header is "yes" or "no": whether an edge list's first row names its columns.
	Header string
	// SkipLines is how many lines at the top of each file of an edge list to ignore.
	SkipLines int
	// Columns gives an edge's two ends and, if there is a third entry, its
	// weight. Each is a name in the header or a position from 1.
	Columns []string
	// Decimal is "point" or "comma".
	Decimal string
	// Unweighted ignores the weights of edges.
	Unweighted bool
}

// GraphSummary describes a graph as it was read.
type GraphSummary struct {
	Vertices      int   `json:"vertices"`
	Edges         int64 `json:"edges"`
	LoopsDropped  int64 `json:"loops_dropped"`
	RepeatsMerged int64 `json:"repeats_merged"`
	// ReadAs says how the input was read: its form, separator and columns, and
	// whether it is directed. It is for people, and its wording may change.
	ReadAs string `json:"read_as,omitempty"`
}

func (in Input) internal() ingest.Input { return ingest.Input(in) }
