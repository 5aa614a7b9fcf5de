package hdfsio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
)

const (
	manifestName = "kerf-store.json"
	// A store has the newest version only if it has sizes, so that older programs read the others.
	firstStoreVersion, storeVersion = 1, 2
)

// storeFileName matches a store's Arrow files. A name has its file's checksum,
// so a new store can move in beside the one that it replaces.
var storeFileName = regexp.MustCompile(`^(edges|vertices)-\d{5,}-[0-9a-f]{8}\.arrow$`)

// StoredGraph describes the undirected graph in a store.
type StoredGraph struct {
	Shape graph.Shape
	// EdgeUnit is what a stored edge weight of 1 stands for.
	EdgeUnit float64
	// VertexUnits is the same for each of a vertex's weights. It is empty if vertices have none.
	VertexUnits []float64
	// Sized says that vertices have sizes, which weigh their copies in the communication volume.
	Sized bool
}

// Store is an open graph store: a folder with a manifest, and two Arrow files for each block.
type Store struct {
	StoredGraph
	Edges, Vertices []Extent // by block
}

// envelope is the manifest's file. Its checksum is of the compact JSON of Graph.
type envelope struct {
	Version  int             `json:"version"`
	Checksum uint32          `json:"crc32c"`
	Graph    json.RawMessage `json:"graph"`
}

type manifest struct {
	Vertices    int       `json:"vertices"`
	Arcs        int64     `json:"arcs"`
	BlockShift  uint8     `json:"block_shift"`
	Weighted    bool      `json:"weighted"`
	EdgeUnit    float64   `json:"edge_unit"`
	VertexUnits []float64 `json:"vertex_units,omitempty"`
	Sized       bool      `json:"sized,omitempty"`
	EdgeFiles   []Extent  `json:"edge_files"`
	VertexFiles []Extent  `json:"vertex_files"`
}

// IsStore reports whether dir is a graph store, even an incomplete one.
func IsStore(fsys FS, dir string) bool {
	if info, err := fsys.Stat(dir); err != nil || !info.IsDir() {
		return false
	}
	entries, _ := fsys.List(dir) // whoever reads the folder next reports the error
	return slices.ContainsFunc(entries, func(entry fs.FileInfo) bool {
		return entry.Name() == manifestName || storeFileName.MatchString(entry.Name())
	})
}

// OpenStore reads and verifies a store's manifest. Its other files are verified as they are read.
func OpenStore(fsys FS, dir string) (*Store, error) {
	name := Join(dir, manifestName)
	content, err := ReadFile(fsys, name)
	if err != nil {
		return nil, err
	}
	var e envelope
	err = json.Unmarshal(content, &e)
	if e.Version > storeVersion {
		return nil, fault.Inputf("%s has version %d, but this kerf reads up to version %d: use a newer kerf", name, e.Version, storeVersion)
	}
	var s *Store
	if err == nil {
		s, err = e.open(dir)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is %w: %w", name, ErrDamaged, err)
	}
	return s, nil
}

func (e *envelope) open(dir string) (*Store, error) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, e.Graph); err != nil || e.Version < firstStoreVersion || checksum(compact.Bytes()) != e.Checksum {
		return nil, errors.New("its version or its checksum is wrong")
	}
	var m manifest
	if err := json.Unmarshal(e.Graph, &m); err != nil {
		return nil, err
	}
	shape := graph.Shape{N: m.Vertices, Arcs: m.Arcs, Shift: m.BlockShift, Weighted: m.Weighted}
	if shape.N < 1 || shape.N > graph.MaxVertices || shape.Shift > 31 || len(m.EdgeFiles) != shape.Blocks() || len(m.VertexFiles) != shape.Blocks() {
		return nil, errors.New("its files do not match its vertices")
	}
	if m.EdgeUnit <= 0 || slices.ContainsFunc(m.VertexUnits, func(unit float64) bool { return unit <= 0 }) {
		return nil, errors.New("a unit is not positive")
	}
	for _, files := range [][]Extent{m.EdgeFiles, m.VertexFiles} {
		for i, file := range files {
			if !storeFileName.MatchString(file.Path) {
				return nil, fmt.Errorf("%q is not a name of a store's file", file.Path)
			}
			files[i].Path = Join(dir, file.Path)
		}
	}
	return &Store{StoredGraph{shape, m.EdgeUnit, m.VertexUnits, m.Sized}, m.EdgeFiles, m.VertexFiles}, nil
}

// ReadEdges returns the adjacency lists of block i.
func (s *Store) ReadEdges(fsys FS, i int) (*graph.Block, error) {
	return readStoreFile(fsys, s.Edges[i], func(content []byte) (*graph.Block, error) {
		b, err := decodeBlock(content)
		if err != nil {
			return nil, err
		}
		if lo, hi := s.Shape.BlockRange(i); int(b.First) != lo || b.Len() != hi-lo || s.Shape.Weighted != (b.Weights != nil) {
			return nil, errors.New("it is not the block that the manifest describes")
		}
		return b, b.Validate(s.Shape.N)
	})
}

// ReadVertices returns the ids, weights and sizes of block i.
func (s *Store) ReadVertices(fsys FS, i int) (*VertexBlock, error) {
	lo, hi := s.Shape.BlockRange(i)
	return readStoreFile(fsys, s.Vertices[i], func(content []byte) (*VertexBlock, error) {
		return decodeVertices(content, hi-lo, len(s.VertexUnits), s.Sized)
	})
}

func readStoreFile[T any](fsys FS, file Extent, decode func([]byte) (*T, error)) (*T, error) {
	info, err := fsys.Stat(file.Path)
	if err != nil {
		return nil, err
	}
	if info.Size() != file.Length {
		return nil, fmt.Errorf("%s is %w: it has %d bytes, but %d were written", file.Path, ErrDamaged, info.Size(), file.Length)
	}
	content, err := file.Read(fsys)
	if err != nil {
		return nil, err
	}
	value, err := decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s is %w: %w", file.Path, ErrDamaged, err)
	}
	return value, nil
}
