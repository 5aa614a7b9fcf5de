// Package convert implements kerf convert, which writes a graph in another format.
package convert

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command is one run of kerf convert. runner.ConvertOptions describes the fields; To must be set.
type Command struct {
	Graph           ingest.Input
	Output, To, IDs string
	Compression     hdfsio.Compression
}

const storeFormat = "store"

// FormatByName returns the format that the name of an output asks for.
func FormatByName(path string) string {
	if format.ResultByName(path) == format.Parquet {
		return format.Parquet
	}
	if paths.IsStream(path) || strings.HasSuffix(path, ".gz") || strings.HasSuffix(path, ".zst") || strings.HasSuffix(path, ".bz2") {
		return cmp.Or(format.ByName(path), format.EdgeList)
	}
	return cmp.Or(format.ByName(path), storeFormat)
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	switch {
	case c.To == format.Parquet:
		return fault.Inputf("convert does not write Parquet: give --to store for Arrow files, or metis or edges")
	case c.To != storeFormat && c.To != format.METIS && c.To != format.EdgeList:
		return fault.Inputf("cannot write the format %q: give --to store, metis or edges", c.To)
	case !slices.Contains([]hdfsio.Compression{"", hdfsio.Uncompressed, hdfsio.LZ4, hdfsio.Zstd}, c.Compression):
		return fault.Inputf("--compression is %q: use none, lz4 or zstd", c.Compression)
	case c.Compression != "" && c.To != storeFormat:
		return fault.Inputf("--compression is for a store: to compress text, end its name in .gz or .zst")
	case c.IDs != "" && c.To != format.METIS:
		return fault.Inputf("--ids is for a METIS file: the other formats keep their ids")
	case c.Output == "":
		return fault.Inputf("the output has no name: give one with -o")
	}
	return nil
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	if c.To == storeFormat {
		return []paths.Path{c.Graph.Source(), paths.Folder("-o", c.Output, hdfsio.CheckStorePlace)}
	}
	return []paths.Path{c.Graph.Source(), paths.File("-o", c.Output), paths.File("--ids", c.IDs)}
}

// Run writes the graph, and returns its size.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (ingest.Summary, error) {
	g, err := c.Graph.Load(ctx, env, ingest.Options{})
	if err != nil {
		return ingest.Summary{}, err
	}
	defer g.Blocks.Release()
	env.Stage("writing the graph")
	switch c.To {
	case storeFormat:
		err = g.WriteStore(ctx, env, paths.FollowLinks(c.Output), cmp.Or(c.Compression, hdfsio.Uncompressed))
	case format.METIS:
		err = c.writeMETIS(ctx, env, g)
	default:
		err = c.writeEdgeList(ctx, env, g)
	}
	return g.Summary(), err
}

func (c *Command) writeMETIS(ctx context.Context, env *jobs.Env, g *ingest.Graph) error {
	if c.IDs == "" && !g.IDs.FromOne() {
		env.Warn("a METIS file numbers its vertices from 1, so the ids are not kept: give --ids FILE for a table of them")
	}
	text, err := g.METIS(ctx, env)
	if err != nil {
		return err
	}
	defer text.Release()
	if trouble := troubleForMETIS(g, text.Counters); trouble != "" {
		env.Warn("kerf reads this file back, but METIS itself does not, since " + trouble)
	}
	return output.File(ctx, env, c.Output, func(w *bufio.Writer) error {
		// The ids are written before the graph is committed, so it never exists without them.
		if err := text.Write(w); err != nil || c.IDs == "" {
			return err
		}
		return output.Table(ctx, env, c.IDs, "", []columnar.Field{output.Integer("vertex"), output.Text("id")}, func(table *format.TableWriter) (err error) {
			var id []byte
			for v := 0; v < g.Shape.N && err == nil; v++ {
				id = g.IDs.Append(id[:0], uint32(v))
				table.Integer(int32(v) + 1)
				table.Text(id)
				err = table.EndRow()
			}
			return err
		})
	})
}

func (c *Command) writeEdgeList(ctx context.Context, env *jobs.Env, g *ingest.Graph) error {
	if g.Vertices.Weights != nil || g.Sizes != nil {
		env.Warn("an edge list has no place for the sizes and weights of vertices, so they are not kept: a store or a METIS file keeps them")
	}
	text, err := g.EdgeList(ctx, env, format.SeparatorFor(c.Output))
	if err != nil {
		return err
	}
	defer text.Release()
	if isolated := text.Counters[ingest.IsolatedCounter]; isolated > 0 {
		env.Warn(fmt.Sprintf("vertices without edges are written as self-loops, which keeps them: there are %d", isolated))
	}
	return output.File(ctx, env, c.Output, text.Write)
}
