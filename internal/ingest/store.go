package ingest

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/partfile"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

type storeParams struct {
	Store      *hdfsio.Store
	Unweighted bool
	MaxWeight  float64
	LaneEdges  int64
}

// storeBlock is the input of a task that reads a store.
type storeBlock struct {
	Index int
	File  hdfsio.Extent
}

// Location lets an engine run the task near its bytes.
func (b storeBlock) Location() hdfsio.Extent { return b.File }

// UnmarshalText lets a chain file give a block as its index alone.
func (b *storeBlock) UnmarshalText(text []byte) (err error) {
	b.Index, err = strconv.Atoi(string(text))
	return err
}

var readStoreJob = mr.RegisterMap(mr.MapOnly[storeParams, storeBlock, *graph.Block]{
	Name:        "read-store",
	Description: "read the numbered blocks of a graph store",
	Params:      []mr.Param{{Name: "store", Usage: "the store's manifest", Required: true}},
	Map: func(t *mr.Task, p *storeParams, in mr.Split[storeBlock], emit func(*graph.Block)) error {
		for block := range in.All() {
			b, err := p.Store.ReadEdges(t.FS(), block.Index)
			if err != nil {
				return storeError(err)
			}
			if p.Unweighted && b.Weights != nil { // copied, to free the file's bytes
				b = &graph.Block{First: b.First, Offsets: slices.Clone(b.Offsets), Targets: slices.Clone(b.Targets)}
			}
			if p.MaxWeight > 0 && len(b.Weights) > 0 {
				if heaviest := Amount(slices.Max(b.Weights), p.Store.EdgeUnit); heaviest > p.MaxWeight {
					return fault.Inputf("%s: the weight %v is above %v, the most that it can be here: give --unweighted to ignore the weights", p.Store.Edges[block.Index].Path, heaviest, p.MaxWeight)
				}
			}
			countHalvings(t, b, p.Store.Shape.Shift, p.LaneEdges)
			emit(b)
		}
		return nil
	},
})

func storeError(err error) error {
	switch {
	case errors.Is(err, hdfsio.ErrDamaged), errors.Is(err, fs.ErrNotExist):
		return fault.Inputf("%w: copy the store again, or make it anew with kerf convert", err)
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("%w", err)
	}
	return err
}

func (l *loader) loadStore(ctx context.Context) (*Graph, error) {
	store, err := hdfsio.OpenStore(l.env.FS, l.name)
	if err != nil {
		return nil, storeError(err)
	}
	l.arcs = store.Shape.Arcs
	if err := l.requireForStore(ctx, store, 0); err != nil {
		return nil, storeError(err)
	}
	g := &Graph{Directed: l.options.Directed, EdgeUnit: store.EdgeUnit, VertexUnits: []float64{1}}
	g.Shape, g.Vertices = store.Shape, graph.Unweighted(store.Shape.N)
	if l.options.Unweighted {
		g.Shape.Weighted, g.EdgeUnit = false, 1
	}
	g.ReadAs = l.storeReading(g.Shape.Weighted)
	if g.Directed {
		l.warnf("a store is undirected, so each edge is taken both ways")
	}
	if err := l.readVertices(ctx, store, g); err != nil {
		return nil, storeError(err)
	}
	blocks := make([]storeBlock, len(store.Edges))
	for i, file := range store.Edges {
		blocks[i] = storeBlock{i, file}
	}
	params := &storeParams{Store: store, Unweighted: l.options.Unweighted, MaxWeight: l.options.MaxWeight, LaneEdges: l.options.LaneEdges}
	var counters mr.Counters
	if g.Blocks, counters, err = readStoreJob.Run(ctx, l.readingEngine(l.name, g.Edges()), params, mr.FromValues(blocks...)); err != nil {
		return nil, err
	}
	return l.reblock(ctx, g, g.Shape.Shift, counters)
}

func (l *loader) storeReading(weighted bool) string {
	if weighted {
		return l.withDirection("graph store, weighted")
	}
	return l.withDirection("graph store, unweighted")
}

// requireForStore is require for a store whose ids so far take idBytes. Before it
// refuses, it reads all the ids, to name a budget that is enough for them.
func (l *loader) requireForStore(ctx context.Context, store *hdfsio.Store, idBytes int64) error {
	n, weights := store.Shape.N, vertexWeightBytes*int64(store.Shape.N)*int64(len(store.VertexUnits))
	if store.Sized {
		weights += 8 * int64(n)
	}
	if l.require(n, weights+idBytes) == nil {
		return nil
	}
	var pieces int64
	for i := 0; i < store.Shape.Blocks() && ctx.Err() == nil; i++ {
		b, err := store.ReadVertices(l.env.FS, i)
		if err != nil {
			return err
		}
		var ids idsBuilder
		for row, end := range b.Offsets[1:] {
			ids.add(b.IDs[b.Offsets[row]:end])
		}
		pieces += ids.bytes()
	}
	return cmp.Or(ctx.Err(), l.require(n, weights+max(idBytes, growingBytes(n, pieces))))
}

func (l *loader) readVertices(ctx context.Context, store *hdfsio.Store, g *Graph) error {
	if constraints := len(store.VertexUnits); constraints > 0 {
		g.VertexUnits, g.Vertices.Constraints, g.Vertices.Weights = store.VertexUnits, constraints, make([]int64, 0, constraints*g.Shape.N)
	}
	if store.Sized {
		g.Sizes = make([]int64, 0, g.Shape.N)
	}
	var ids idsBuilder
	for i := 0; i < g.Shape.Blocks() && ctx.Err() == nil; i++ {
		b, err := store.ReadVertices(l.env.FS, i)
		if err != nil {
			return err
		}
		for row, end := range b.Offsets[1:] {
			if !ids.add(b.IDs[b.Offsets[row]:end]) {
				return fmt.Errorf("%s is %w: its ids are out of order", store.Vertices[i].Path, hdfsio.ErrDamaged)
			}
		}
		g.Vertices.Weights, g.Sizes = append(g.Vertices.Weights, b.Weights...), append(g.Sizes, b.Sizes...)
		if err := l.requireForStore(ctx, store, ids.bytes()); err != nil {
			return err
		}
	}
	g.IDs = ids.finish()
	return cmp.Or(ctx.Err(), l.requireForStore(ctx, store, g.IDs.Bytes()))
}

type writeStoreParams struct {
	partfile.Draft
	Graph         hdfsio.StoredGraph
	Compression   hdfsio.Compression
	IDs           IDs
	VertexWeights []int64
	Sizes         []int64
}

func (p *writeStoreParams) vertices(block int) *hdfsio.VertexBlock {
	lo, hi := p.Graph.Shape.BlockRange(block)
	constraints := len(p.Graph.VertexUnits)
	vertices := &hdfsio.VertexBlock{Offsets: make([]int32, hi-lo+1), Weights: p.VertexWeights[lo*constraints : hi*constraints]}
	if p.Graph.Sized {
		vertices.Sizes = p.Sizes[lo:hi]
	}
	for row := range hi - lo {
		vertices.IDs = p.IDs.Append(vertices.IDs, uint32(lo+row))
		vertices.Offsets[row+1] = int32(len(vertices.IDs))
	}
	return vertices
}

var writeStoreJob = mr.RegisterMap(mr.MapOnly[writeStoreParams, *graph.Block, partfile.File]{
	Name:        "write-store",
	Description: "write the files of a graph store's blocks",
	Params: []mr.Param{
		{Name: "dir", Usage: "the folder for the files, which get random names", Required: true},
		{Name: "graph", Usage: "the graph's shape and units", Required: true},
		{Name: "compression", Usage: "none, lz4 or zstd", Default: "none"},
		{Name: "ids", Usage: "the vertices' ids", Required: true},
	},
	Map: func(t *mr.Task, p *writeStoreParams, in mr.Split[*graph.Block], emit func(partfile.File)) error {
		edges, err := in.At(0)
		if err != nil {
			return err
		}
		return hdfsio.EncodeStoreBlock(p.Graph, p.Compression, t.Index(), edges, p.vertices(t.Index()), func(name string, content []byte) error {
			file, err := p.Write(t.FS(), name, func(w *bufio.Writer) error {
				_, err := w.Write(content)
				return err
			})
			emit(file)
			return err
		})
	},
})

// WriteStore writes an undirected graph as a store that Load reads back the same.
func (g *Graph) WriteStore(ctx context.Context, env *jobs.Env, dir string, compression hdfsio.Compression) error {
	params := &writeStoreParams{Graph: hdfsio.StoredGraph{Shape: g.Shape, EdgeUnit: g.EdgeUnit, Sized: g.Sizes != nil}, Compression: compression, IDs: g.IDs, VertexWeights: g.Vertices.Weights, Sizes: g.Sizes}
	if g.Vertices.Weights != nil {
		params.Graph.VertexUnits = g.VertexUnits
	}
	return hdfsio.CommitStore(env.FS, dir, params.Graph, func(draft string) error {
		params.Dir = draft + ".attempts"
		files, err := writeStoreJob.Collect(ctx, env.Engine(g.Edges()), params, g.Blocks)
		if err == nil {
			err = partfile.Move(env.FS, files, draft)
		}
		return errors.Join(err, env.FS.RemoveAll(params.Dir))
	})
}
