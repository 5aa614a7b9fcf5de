package runner

import (
	"bufio"
	"context"
	"iter"
	"slices"

	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// CoverSummary describes a set of communities that may overlap.
type CoverSummary struct {
	Communities  int `json:"communities"`
	SmallestSize int `json:"smallest_size"`
	MedianSize   int `json:"median_size"`
	LargestSize  int `json:"largest_size"`
	// Members counts the vertices that are in any community, and Overlapping those in several.
	Members     int `json:"members"`
	Overlapping int `json:"overlapping"`
	// MostMemberships is the most communities that one vertex is in.
	MostMemberships int `json:"most_memberships"`
}

// summarizeCover takes a canonical cover and its inverse.
func summarizeCover(cover, labels *game.Sets) CoverSummary {
	s := CoverSummary{Communities: cover.Len()}
	if count := cover.Len(); count > 0 {
		s.LargestSize, s.MedianSize, s.SmallestSize = len(cover.At(0)), len(cover.At(count/2)), len(cover.At(count-1))
	}
	for v := range labels.Len() {
		memberships := len(labels.At(v))
		s.Members += min(1, memberships)
		if memberships > 1 {
			s.Overlapping++
		}
		s.MostMemberships = max(s.MostMemberships, memberships)
	}
	return s
}

// ExplainedVertex groups a vertex's neighbours by its communities. If several
// people share the vertex's name, each group tends to belong to one of them.
type ExplainedVertex struct {
	ID string `json:"id"`
	// Groups has one entry for each of its communities, most neighbours first.
	Groups []NeighborGroup `json:"groups"`
	// Others are the neighbours with which it shares no community.
	Others []string `json:"others"`
}

// NeighborGroup is the neighbours that a vertex has in one community.
type NeighborGroup struct {
	// Community is an index of the cover, which is a line of the output, from 0.
	Community int      `json:"community"`
	Size      int      `json:"size"`
	Neighbors []string `json:"neighbors"`
}

func lookUpVertices(g *ingest.Graph, ids []string) (vertices []uint32, err error) {
	for _, id := range ids {
		v, ok := g.IDs.Lookup(id)
		if !ok {
			return nil, fault.Inputf("--explain: the graph has no vertex %q: give an id just as the graph spells it", id)
		}
		vertices = append(vertices, v)
	}
	return vertices, nil
}

func explainVertices(g *ingest.Graph, vertices []uint32, cover, labels *game.Sets) (all []ExplainedVertex, err error) {
	for _, v := range vertices {
		b, err := g.Blocks.At(int(v >> g.Shape.Shift))
		if err != nil {
			return nil, err
		}
		own, explained := labels.At(int(v)), ExplainedVertex{ID: g.IDs.Name(v), Others: []string{}}
		for _, label := range own {
			explained.Groups = append(explained.Groups, NeighborGroup{int(label), len(cover.At(int(label))), []string{}})
		}
		neighbors, _ := b.Row(int(v - b.First))
		for _, u := range neighbors {
			shared := false
			for _, label := range labels.At(int(u)) {
				if at, ok := slices.BinarySearch(own, label); ok {
					explained.Groups[at].Neighbors, shared = append(explained.Groups[at].Neighbors, g.IDs.Name(u)), true
				}
			}
			if !shared {
				explained.Others = append(explained.Others, g.IDs.Name(u))
			}
		}
		slices.SortStableFunc(explained.Groups, func(a, b NeighborGroup) int { return len(b.Neighbors) - len(a.Neighbors) })
		all = append(all, explained)
	}
	return all, nil
}

// writeCover writes the ids of each community on a line. Parquet and Arrow,
// whose rows are all alike, get a row for each membership.
func writeCover(ctx context.Context, env *jobs.Env, path string, ids *ingest.IDs, cover [][]uint32) error {
	if format.IsColumnar(path) {
		return writeMembershipRows(ctx, env, path, ids, func(yield func(v, label uint32) bool) {
			for label, members := range cover {
				for _, v := range members {
					if !yield(v, uint32(label)) {
						return
					}
				}
			}
		})
	}
	separator := format.SeparatorFor(path)
	return writeOutput(ctx, env, path, func(w *bufio.Writer) error {
		var row []byte
		for _, members := range cover {
			row = row[:0]
			for _, v := range members {
				row = append(format.EscapeTail(ids.Append(row, v), len(row), separator), separator)
			}
			row[len(row)-1] = '\n'
			if _, err := w.Write(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// writeMemberships writes a row for each community of each vertex, under a header.
func writeMemberships(ctx context.Context, env *jobs.Env, path string, ids *ingest.IDs, labels *game.Sets) error {
	return writeMembershipRows(ctx, env, path, ids, func(yield func(v, label uint32) bool) {
		for v := range labels.Len() {
			for _, label := range labels.At(v) {
				if !yield(uint32(v), label) {
					return
				}
			}
		}
	})
}

func writeMembershipRows(ctx context.Context, env *jobs.Env, path string, ids *ingest.IDs, memberships iter.Seq2[uint32, uint32]) error {
	return writeTable(ctx, env, path, "", []columnar.Field{textColumn("id"), partColumn("community")}, func(table *format.TableWriter) error {
		var id []byte
		for v, label := range memberships {
			id = ids.Append(id[:0], v)
			table.Text(id)
			table.Integer(int32(label))
			if err := table.EndRow(); err != nil {
				return err
			}
		}
		return nil
	})
}
