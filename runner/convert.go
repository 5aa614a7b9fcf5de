package runner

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
	"github.com/kerf/kerf/jobs"
)

const storeFormat = "store"

// ConvertOptions are the options of Convert.
type ConvertOptions struct {
	// Output is the file or, for a store, the folder to write.
	Output string
	// To is "store", "metis" or "edges". By default the output's name tells:
	// .graph and .metis are METIS; .txt, .tsv, .csv and .edges are edge lists; others are stores.
	To string
	// Compression is that of a store's files. The default is none.
	Compression hdfsio.Compression
	// IDs, if set, is a table to write of each vertex's number in the METIS file and its id.
	IDs     string
	Runtime Runtime
}

// ConvertResult describes what Convert wrote.
type ConvertResult struct {
	Graph  GraphSummary `json:"graph"`
	Format string       `json:"format"`
}

// Convert writes a graph as a store, a METIS file or an edge list. It warns of
// whatever the new form cannot hold.
func Convert(ctx context.Context, in Input, options ConvertOptions) (*ConvertResult, error) {
	options.To = cmp.Or(options.To, formatByName(options.Output))
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*ConvertResult, error) {
		if err := options.check(env, in.Path); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in)
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		env.Stage("writing the graph")
		switch options.To {
		case storeFormat:
			err = g.WriteStore(ctx, env.FS, followLinks(options.Output), cmp.Or(options.Compression, hdfsio.Uncompressed))
		case format.METIS:
			err = options.writeMETIS(ctx, env, g)
		default:
			err = options.writeEdgeList(ctx, env, g)
		}
		if err != nil {
			return nil, err
		}
		return &ConvertResult{Graph: summarize(g), Format: options.To}, nil
	})
}

func formatByName(path string) string {
	if format.ResultByName(path) == format.Parquet {
		return format.Parquet
	}
	if isStream(path) || strings.HasSuffix(path, ".gz") || strings.HasSuffix(path, ".zst") || strings.HasSuffix(path, ".bz2") {
		return cmp.Or(format.ByName(path), format.EdgeList)
	}
	return cmp.Or(format.ByName(path), storeFormat)
}

func (o *ConvertOptions) check(env *jobs.Env, input string) error {
	switch {
	case o.To == format.Parquet:
		return fault.Inputf("convert does not write Parquet: give --to store for Arrow files, or metis or edges")
	case o.To != storeFormat && o.To != format.METIS && o.To != format.EdgeList:
		return fault.Inputf("cannot write the format %q: give --to store, metis or edges", o.To)
	case !slices.Contains([]hdfsio.Compression{"", hdfsio.Uncompressed, hdfsio.LZ4, hdfsio.Zstd}, o.Compression):
		return fault.Inputf("--compression is %q: use none, lz4 or zstd", o.Compression)
	case o.Compression != "" && o.To != storeFormat:
		return fault.Inputf("--compression is for a store: to compress text, end its name in .gz or .zst")
	case o.IDs != "" && o.To != format.METIS:
		return fault.Inputf("--ids is for a METIS file: the other formats keep their ids")
	case o.IDs != "" && hdfsio.Join(o.IDs) == hdfsio.Join(o.Output):
		return fault.Inputf("--ids and -o are both %s: choose two names", o.IDs)
	case o.IDs != "":
		return cmp.Or(checkOutput(env, o.Output, input), checkOutput(env, o.IDs, input, o.Output))
	case o.To != storeFormat:
		return checkOutput(env, o.Output, input)
	case o.Output == "" || isStream(o.Output):
		return fault.Inputf("a store is a folder, which %q cannot be: name one with -o", o.Output)
	}
	return cmp.Or(hdfsio.CheckStorePlace(env.FS, o.Output), checkPlace(env, o.Output, input))
}

func (o *ConvertOptions) writeMETIS(ctx context.Context, env *jobs.Env, g *ingest.Graph) error {
	if o.IDs == "" && !g.IDs.FromOne() {
		env.Warn("a METIS file numbers its vertices from 1, so the ids are not kept: give --ids FILE for a table of them")
	}
	if g.EdgeUnit != 1 || slices.ContainsFunc(g.VertexUnits, func(unit float64) bool { return unit != 1 }) {
		env.Warn("some weights are fractions or very large: kerf reads them back, but METIS itself does not")
	}
	return writeOutput(ctx, env, o.Output, func(w *bufio.Writer) error {
		// The ids are written before the graph is committed, so it never stands without them.
		if err := g.WriteMETIS(w); err != nil || o.IDs == "" {
			return err
		}
		return writeTable(ctx, env, o.IDs, "", []columnar.Field{partColumn("vertex"), textColumn("id")}, func(table *format.TableWriter) (err error) {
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

func (o *ConvertOptions) writeEdgeList(ctx context.Context, env *jobs.Env, g *ingest.Graph) error {
	if g.Vertices.Weights != nil {
		env.Warn("an edge list has no place for the weights of vertices, so they are not kept: a store or a METIS file keeps them")
	}
	return writeOutput(ctx, env, o.Output, func(w *bufio.Writer) error {
		isolated, err := g.WriteEdgeList(w, format.SeparatorFor(o.Output))
		if isolated > 0 && err == nil {
			env.Warn(fmt.Sprintf("vertices without edges are written as self-loops, which keeps them: there are %d", isolated))
		}
		return err
	})
}
