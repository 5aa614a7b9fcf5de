package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/jobs"
	"github.com/kerf/kerf/mr"
)

// Options says how to read a graph.
type Options struct {
	format.Overrides
	// Directed keeps each arc at its tail only. Arcs both ways are then no repeat.
	Directed bool
	// MaxWeight, unless 0, refuses an edge's weight that is above it.
	MaxWeight float64
	// Repeats says how the weights of a repeated edge are merged.
	Repeats Repeats
	// The caller will need this much memory for each vertex, for each arc, and
	// beside those. A graph for which that is too much is refused as early as can be.
	BytesPerVertex, BytesPerArc, OtherBytes int64
	// Estimated says that the caller works out its needs once it has the graph. The
	// amounts above are then named only if the graph cannot even be read.
	Estimated bool
	// LaneEdges is the size of the caller's lanes, or 0 for the default. Blocks are made to fit in one.
	LaneEdges int64
	// Purpose, if set, ends the refusal's "the 9 vertices of g.txt", such as "in 8 parts".
	Purpose string

	// splitBytes and batchSize, unless 0, let tests cut small files into many pieces.
	splitBytes int64
	batchSize  int
}

// loader is the driver's state while it reads one graph.
type loader struct {
	env     *jobs.Env
	path    string // as it was given
	name    string // of the input, for messages
	options Options
	files   []textFile
	arcs    int64 // at most, once that is known
	lone    int64 // vertices that were listed without edges
	needed  int64 // by the last call of require
}

// Load reads a file, a folder or glob of part files, a graph store, or for "-" standard input.
func Load(ctx context.Context, env *jobs.Env, path string, options Options) (g *Graph, err error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	env.Stage("reading the graph")
	l := &loader{env: env, path: path, name: path, options: options}
	defer func() {
		if g != nil {
			g.NeededBytes = l.needed
		}
	}()
	if hdfsio.IsStore(env.FS, path) {
		return l.loadStore(ctx)
	}
	err = input.With(ctx, env.FS, path, input.WholeFile, func(sources []input.File) (err error) {
		if len(sources) == 1 {
			l.name = sources[0].Name
		}
		if err := l.detect(ctx, sources); err != nil {
			return err
		}
		switch l.files[0].Layout.Format {
		case format.METIS:
			g, err = l.loadMETIS(ctx)
		case format.CSR, format.CSC:
			g, err = l.loadSparse(ctx)
		default:
			g, err = l.loadEdges(ctx)
		}
		if err == nil {
			g.ReadAs = l.reading(len(l.files), g.Shape.Weighted)
		}
		return err
	})
	return g, err
}

// detect finds the layout of each file that has something in it.
func (l *loader) detect(ctx context.Context, sources []input.File) error {
	warnOfInput(l.env, sources)
	warnings, err := l.detectFiles(ctx, sources)
	if errors.Is(err, errListsInLaterPart) {
		l.files, l.options.Format = nil, format.Adjacency
		warnings, err = l.detectFiles(ctx, sources)
	}
	for _, warning := range warnings {
		l.env.Warn(warning)
	}
	if err == nil && len(l.files) == 0 {
		return l.emptyError()
	}
	return err
}

func warnOfInput(env *jobs.Env, sources []input.File) {
	if note := sources[0].Note; note != "" {
		env.Warn(note)
	}
}

var errListsInLaterPart = errors.New("the first part was too short to show that it has adjacency lists")

// detectFiles returns the warnings of the first file, and of the first later one that has any.
func (l *loader) detectFiles(ctx context.Context, sources []input.File) (warnings []string, err error) {
	var previous *format.Layout
	doubted := false
	for _, s := range sources {
		file, err := l.detectFile(ctx, s, previous)
		switch {
		case err != nil:
			return nil, s.Explain(err)
		case file.Layout.Empty:
			continue
		case previous == nil:
			warnings = lists.Map(file.Layout.Warnings, func(warning string) string { return l.name + ": " + warning })
		case !previous.InParts() || !file.Layout.InParts():
			return nil, fault.Inputf("%s has both %s and %s, but only an edge list or adjacency lists can be in several files: name one of them", l.name, l.files[0].Source.Name, s.Name)
		case previous.Format == format.EdgeList && file.Layout.Format == format.Adjacency:
			if previous.Header != nil || l.files[0].Source.Size > smallPart {
				return nil, fault.Inputf("%s has adjacency lists, unlike %s: name the files of one table, or give --format if all are of one form", s.Name, l.files[0].Source.Name)
			}
			return nil, errListsInLaterPart
		case !doubted && len(file.Layout.Warnings) > 0:
			warnings, doubted = append(warnings, s.Name+": "+file.Layout.Warnings[0]), true
		}
		file.Layout.MaxWeight = l.options.MaxWeight
		l.files, previous = append(l.files, file), cmp.Or(previous, file.Layout)
	}
	return warnings, nil
}

// smallPart is the size up to which adjacency lists may have passed for an edge list.
const smallPart = 1 << 10

// reading says in a line how the files are read.
func (l *loader) reading(files int, weighted bool) string {
	form := l.files[0].Layout.Describe(weighted)
	if files > 1 {
		form = fmt.Sprintf("%d files: %s", files, form)
	}
	return l.withDirection(form)
}

func (l *loader) withDirection(form string) string {
	if l.options.Directed {
		return form + ", directed"
	}
	return form + ", undirected"
}

func (l *loader) detectFile(ctx context.Context, s input.File, previous *format.Layout) (textFile, error) {
	file := textFile{Source: s, Encoding: l.options.Encoding}
	columns, err := s.OpenColumns(ctx, l.env.FS)
	if err != nil {
		return file, err
	}
	if columns != nil {
		file.Source.Columnar, file.Splittable = true, true
		file.Layout, err = format.DetectColumns(columns, s.Origin(l.path), &l.options.Overrides, previous)
		return file, err
	}
	err = input.Read(ctx, l.env.FS, s.Path, 0, func(content io.Reader) error {
		text, err := format.Open(content, file.Encoding)
		if err == nil {
			file.Splittable, text.Origin = text.Verbatim, s.Origin(l.path)
			file.Layout, err = format.Detect(text, &l.options.Overrides, previous)
		}
		return err
	})
	return file, err
}

func (l *loader) emptyError() error {
	return fault.Inputf("%s is empty: it has no vertices and no edges", l.name)
}

func (l *loader) warnf(message string, args ...any) {
	l.env.Warn(l.name + ": " + fmt.Sprintf(message, args...))
}

// require refuses n vertices if the caller's state for them, plus held bytes, does not fit in memory.
func (l *loader) require(n int, held int64) error {
	if n > graph.MaxVertices {
		return fault.Inputf("%s has %d vertices, but the limit is %d", l.name, n, graph.MaxVertices)
	}
	l.needed = int64(n)*max(4, l.options.BytesPerVertex) + l.arcs*l.options.BytesPerArc + l.options.OtherBytes + held
	if l.options.Estimated && 4*int64(n)+held <= l.env.Memory.Working() {
		return nil
	}
	return l.env.Memory.Require(l.needed, strings.TrimSpace(fmt.Sprintf("the %d vertices of %s %s", n, l.name, l.options.Purpose)))
}

// readingEngine returns the engine for a job that opens the input's files. A
// cluster's tasks cannot see the driver's disk.
func (l *loader) readingEngine(path string, edges int64) mr.Engine {
	if !hdfsio.IsHDFS(path) {
		edges = 0
	}
	return l.env.Engine(edges)
}

type parseParams struct{ BatchSize int }

// taskBytes is for a batch with its ids as text, and for a decompressor's window.
func (p *parseParams) taskBytes() int64 { return 64*int64(p.BatchSize) + 4<<20 }

// parse runs a parsing job on all files.
func (l *loader) parse(ctx context.Context, job *mr.Job[parseParams, split, parsed]) (mr.Dataset[parsed], []split, error) {
	const bytesPerEdge, packedBytesPerEdge = 14, 4
	var size, edges int64
	for _, file := range l.files {
		size += file.Source.Size
		if file.Splittable && !file.Source.Columnar {
			edges += file.Source.Size / bytesPerEdge
		} else {
			edges += file.Source.Size / packedBytesPerEdge
		}
	}
	splits := planSplits(l.files, cmp.Or(l.options.splitBytes, input.SplitBytes(size)))
	// The shuffle has a piece for each batch and block, so a very large graph needs large batches.
	largest := min(max(int64(l.env.Memory)>>11, 1<<19), 1<<22)
	params := &parseParams{BatchSize: cmp.Or(l.options.batchSize, int(min(max(edges>>8, 1<<16), largest)))}
	records, counters, err := job.Run(ctx, l.readingEngine(l.files[0].Source.Path, edges), params, mr.FromValues(splits...))
	l.lone = counters[loneCounter]
	return records, splits, err
}
