package partition

import (
	"context"
	"fmt"
	"hash/fnv"
	"slices"
	"strconv"
	"time"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// ReportSection shows a partition beside that by hash, which it also returns.
func ReportSection(ctx context.Context, env *jobs.Env, g *ingest.Graph, parts []int32, quality Quality) (report.Section, []int32, error) {
	hashed := HashParts(g, quality.K)
	baseline, err := Measure(ctx, env, g, hashed, quality.K)
	if err != nil {
		return report.Section{}, nil, err
	}
	traffic, err := TrafficFigure(ctx, env, &g.Level, parts, quality.K, quality.Cut, "The weight of the edges between each two parts.")
	return report.Section{
		Facts: []report.Fact{
			report.GraphFact(g.Summary().Vertices, g.Summary().Edges), PartsFact(quality),
			report.NewFact("Cut", report.Number(quality.Cut), report.Percent(quality.CutRatio, 1)+" of the edge weight"),
			HashFact(quality.Cut, baseline.Cut, "cuts"),
		},
		Warning: quality.Overload(),
		Figures: slices.Concat([]report.Figure{traffic, SizeFigure(quality), hashFigure(quality, baseline)}, LoadFigures(quality)),
	}, hashed, err
}

// HashParts places each vertex by a hash of its id, as a store does that knows nothing of the edges.
func HashParts(g *ingest.Graph, k int) []int32 {
	parts, digest := make([]int32, g.Shape.N), fnv.New64a()
	var id []byte
	for v := range parts {
		id = g.IDs.Append(id[:0], uint32(v))
		digest.Reset()
		digest.Write(id)
		parts[v] = int32(hash.Mix(0, digest.Sum64()) % uint64(k))
	}
	return parts
}

// PartsFact gives the number of parts and their balance.
func PartsFact(quality Quality) report.Fact {
	return report.NewFact("Parts", report.Number(quality.K), "balance "+quality.LabelledBalance())
}

// SizeFigure draws the vertices of each part.
func SizeFigure(q Quality) report.Figure {
	return report.PartCounts("Part sizes", "Vertices", q.PartSizes)
}

// LoadFigures draw the edges and the remote copies of each part, and list them.
func LoadFigures(q Quality) []report.Figure {
	const mostRows, mostUnfolded = 256, 8
	edges, copies := report.PartCounts("Edges by part", "Edges", q.PartEdges), report.PartCounts("Remote copies by part", "Copies", q.PartCopies)
	edges.Caption += " A cut edge counts in both its parts."
	copies.Caption += " A part needs a copy of each neighbour that is in another."
	each := report.Figure{Title: "Each part", Wide: true, Folded: q.K > mostUnfolded, Table: &report.Table{Head: []string{"Part", "Vertices", "Edges", "Remote copies"}}}
	each.Caption = fmt.Sprintf("The fullest has %.2f times its share of the edges, and the one with most copies %.2f times its share of those.", q.EdgeBalance, q.CopyBalance)
	if q.K > mostRows {
		each.Caption += fmt.Sprintf(" These are the %d with the most edges.", mostRows)
	}
	for _, part := range q.Fullest(mostRows) {
		each.Table.Add(strconv.Itoa(part), report.NumberCell(q.PartSizes[part]), report.NumberCell(q.PartEdges[part]), report.NumberCell(q.PartCopies[part]))
	}
	return []report.Figure{edges, copies, each}
}

// HashFact compares a cost with that of hashing, which "cuts" or "sends" it.
func HashFact(own, hashed float64, verb string) report.Fact {
	const label = "Against hashing"
	switch note := fmt.Sprintf("hashing %s %s", verb, report.Number(hashed)); {
	case own == hashed:
		return report.NewFact(label, "the same", "")
	case hashed == 0:
		return report.NewFact(label, "more", note)
	case own > hashed:
		return report.NewFact(label, report.Percent(own-hashed, hashed)+" more", note)
	default:
		return report.NewFact(label, report.Percent(hashed-own, hashed)+" less", note)
	}
}

// MoveFacts gives the vertices moved, if there was a deployed partition.
func MoveFacts(moves *MoveSummary, g ingest.Summary) []report.Fact {
	if moves == nil {
		return nil
	}
	return []report.Fact{report.NewFact("Moved", report.Number(moves.Moved), report.Percent(moves.Moved, g.Vertices)+" of the vertices")}
}

func hashFigure(own, hashed Quality) report.Figure {
	table := &report.Table{Head: []string{"", "This partition", "By hash"}}
	compare := func(name string, own, hashed float64) {
		most := max(own, hashed)
		table.Add(name, report.Bar(report.Number(own), own, most, report.Accent), report.Bar(report.Number(hashed), hashed, most, report.Muted))
	}
	compare("Cut", own.Cut, hashed.Cut)
	if own.Cut != float64(own.CutEdges) {
		compare("Cut edges", float64(own.CutEdges), float64(hashed.CutEdges))
	}
	compare("Communication volume", float64(own.CommunicationVolume), float64(hashed.CommunicationVolume))
	compare("Most vertices in a part", float64(slices.Max(own.PartSizes)), float64(slices.Max(hashed.PartSizes)))
	compare("Most edges in a part", float64(slices.Max(own.PartEdges)), float64(slices.Max(hashed.PartEdges)))
	return report.Figure{Title: "Beside hash partitioning", Caption: "Each vertex placed by a hash of its id. Lower is better.", Table: table}
}

// TrafficFigure draws how the cut of level, which comes to total, is spread over the pairs of parts.
func TrafficFigure(ctx context.Context, env *jobs.Env, level *jobs.Level, parts []int32, k int, total float64, caption string) (report.Figure, error) {
	group := (k + report.MostHeatRows - 1) / report.MostHeatRows
	matrix, err := cutMatrix(ctx, env, level, parts, k, group)
	if err != nil {
		return report.Figure{}, err
	}
	var cut int64
	for i, row := range matrix {
		for _, weight := range row[i:] {
			cut += weight
		}
	}
	amounts, unit := make([][]float64, len(matrix)), report.Ratio(total, float64(cut))
	for i, row := range matrix {
		for _, weight := range row {
			amounts[i] = append(amounts[i], float64(weight)*unit)
		}
	}
	if group > 1 {
		caption += fmt.Sprintf(" A row or a column sums %d parts.", group)
	}
	if total == 0 {
		caption = "Nothing passes between parts."
	}
	return report.Figure{Title: "Traffic between parts", Caption: caption, Tall: true, Drawing: report.Heat(amounts, k, group, "parts")}, nil
}

// LevelFigure lists the levels in the order of refinement. If the weights are
// not the user's, unit is 0, and cuts are shown against that of the first row.
func LevelFigure(title string, levels []multilevel.LevelRecord, unit float64) report.Figure {
	figure := report.Figure{Title: title, Wide: true, Caption: "Nothing was coarsened or refined."}
	var most int64
	var longest time.Duration
	for _, level := range levels {
		most, longest = max(most, level.Cut), max(longest, level.Coarsening+level.Refining)
	}
	if len(levels) == 0 || len(levels) == 1 && most == 0 {
		return figure
	}
	figure.Caption = "The first cycle, from the coarsest graph back to the input. Later cycles may change the cut."
	figure.Table = &report.Table{Head: []string{"Level", "Vertices", "Edges", "Cut after refining", "Coarsening", "Refining", "Time in all"}}
	if unit == 0 {
		figure.Caption += " Cuts are given against the coarsest level's."
	}
	for depth, level := range slices.Backward(levels) {
		cut := report.Percent(level.Cut, levels[len(levels)-1].Cut)
		if unit != 0 {
			cut = report.Number(ingest.Amount(level.Cut, unit))
		}
		both := level.Coarsening + level.Refining
		figure.Table.Add(strconv.Itoa(depth), report.NumberCell(level.N), report.NumberCell(level.Arcs/2), report.Bar(cut, float64(level.Cut), float64(most), report.Accent),
			report.Cell{Text: inSeconds(level.Coarsening)}, report.Cell{Text: inSeconds(level.Refining)}, report.Bar(inSeconds(both), both.Seconds(), longest.Seconds(), report.Muted))
	}
	return figure
}

func inSeconds(d time.Duration) string { return fmt.Sprintf("%.3f s", d.Seconds()) }
