package ingest

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

const (
	shownEdges = 5
	// inspectedFiles and inspectedBytes bound what is read of a folder, and of a pipe or an archive.
	inspectedFiles, inspectedBytes = 16, 4 << 20
)

// Inspect is one run of kerf inspect, which reads only the start of a graph.
type Inspect struct {
	Graph    Input
	Directed bool
}

// Inspection is what the start of a graph shows. runner.InspectResult describes the fields.
type Inspection struct {
	ReadAs string
	Edges  []format.Edge
}

// Validate checks what can be checked before the graph is read.
func (c *Inspect) Validate() error {
	if c.Graph.isList() {
		return fault.Inputf("only a file can be inspected, not edges in memory")
	}
	overrides := c.Graph.overrides()
	return overrides.Validate()
}

// Paths lists what the command reads.
func (c *Inspect) Paths() []paths.Path { return []paths.Path{c.Graph.Source()} }

// Run gives the warnings that Load would give for the same lines.
func (c *Inspect) Run(ctx context.Context, env *jobs.Env) (found Inspection, err error) {
	l := &loader{env: env, path: c.Graph.Path, name: c.Graph.Path, options: Options{Overrides: c.Graph.overrides(), Directed: c.Directed}}
	if hdfsio.IsStore(env.FS, l.name) {
		found, err = l.inspectStore()
		return found, storeError(err)
	}
	err = input.With(ctx, env.FS, l.name, inspectedBytes, func(sources []input.File) error {
		if len(sources) == 1 {
			l.name = sources[0].Name
		}
		filled := slices.DeleteFunc(slices.Clone(sources), func(s input.File) bool { return s.Size == 0 })
		if len(filled) == 0 {
			return l.emptyError()
		}
		filled[0].Note = sources[0].Note
		if err := l.detect(ctx, filled[:min(len(filled), inspectedFiles)]); err != nil {
			return err
		}
		for _, file := range l.files {
			edges, err := l.preview(ctx, file)
			if found.Edges = append(found.Edges, edges...); err != nil {
				return fmt.Errorf("%w (read as: %s)", file.Source.Explain(err), file.Layout.Describe(file.Layout.Weight >= 0))
			}
			if len(found.Edges) >= shownEdges {
				break
			}
		}
		weighted := slices.ContainsFunc(found.Edges, func(e format.Edge) bool { return e.Weight != nil })
		found.ReadAs = l.reading(len(l.files)+max(0, len(filled)-inspectedFiles), weighted)
		return nil
	})
	found.Edges = found.Edges[:min(len(found.Edges), shownEdges)]
	return found, err
}

func (l *loader) preview(ctx context.Context, file textFile) (edges []format.Edge, err error) {
	if columns, err := file.Source.OpenColumns(ctx, l.env.FS); err != nil {
		return nil, err
	} else if columns != nil {
		return format.PreviewColumns(columns, file.Layout, shownEdges)
	}
	whole := false
	err = input.Read(ctx, l.env.FS, file.Source.Path, 0, func(content io.Reader) error {
		text, err := format.Open(content, file.Encoding)
		if err == nil {
			edges, whole, err = format.Preview(text, file.Layout)
		}
		return err
	})
	if err == nil && whole && len(l.files) == 1 && file.Layout.InParts() {
		l.review(int64(len(edges)), idsOf(edges))
	}
	return edges, err
}

func idsOf(edges []format.Edge) *IDs {
	var distinct format.Dictionary
	for _, e := range edges {
		distinct.Add([]byte(e.From))
		distinct.Add([]byte(e.To))
	}
	var b idsBuilder
	for i, sorted := 0, distinct.Sorted(); i < sorted.Len(); i++ {
		b.add(sorted.At(i))
	}
	return new(b.finish())
}

// inspectStore reads the first block of edges, and the blocks of ids that a few of them need.
func (l *loader) inspectStore() (found Inspection, err error) {
	store, err := hdfsio.OpenStore(l.env.FS, l.name)
	if err != nil {
		return found, err
	}
	weighted := store.Shape.Weighted && !l.options.Unweighted
	found.ReadAs = l.storeReading(weighted)
	b, err := store.ReadEdges(l.env.FS, 0)
	name := func(v uint32) string {
		var ids *hdfsio.VertexBlock
		if err == nil {
			ids, err = store.ReadVertices(l.env.FS, int(v>>store.Shape.Shift))
		}
		if err != nil {
			return ""
		}
		row := v & (1<<store.Shape.Shift - 1)
		return string(ids.IDs[ids.Offsets[row]:ids.Offsets[row+1]])
	}
	for row := 0; err == nil && row < b.Len() && len(found.Edges) < shownEdges; row++ {
		targets, weights := b.Row(row)
		for i, u := range targets[:min(len(targets), shownEdges-len(found.Edges))] {
			edge := format.Edge{From: name(uint32(row)), To: name(u)}
			if weighted {
				edge.Weight = new(Amount(weights[i], store.EdgeUnit))
			}
			found.Edges = append(found.Edges, edge)
		}
	}
	return found, err
}
