package hdfsio

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
)

// CheckStorePlace refuses a dir that is neither absent, nor an empty folder, nor a store.
func CheckStorePlace(fsys FS, dir string) error {
	info, err := fsys.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) || IsStore(fsys, dir) {
		return nil
	}
	if err != nil {
		return fault.Inputf("cannot write a store: %w", err)
	}
	if info.IsDir() {
		if entries, err := fsys.List(dir); err != nil || len(entries) == 0 {
			return err
		}
	}
	return fault.Inputf("%s exists and is not a graph store, so it is left alone: choose another name", dir)
}

// WriteStore writes a graph store, asking for each block in turn. At every
// moment, and after any failure, dir holds the whole of its earlier store or of the new one.
func WriteStore(fsys FS, dir string, g StoredGraph, compression Compression, block func(i int) (*graph.Block, *VertexBlock, error)) (err error) {
	if err := CheckStorePlace(fsys, dir); err != nil {
		return err
	}
	w := storeWriter{fsys: fsys, draft: draftName(dir), compression: compression, manifest: manifest{
		Vertices: g.Shape.N, Arcs: g.Shape.Arcs, BlockShift: g.Shape.Shift, Weighted: g.Shape.Weighted,
		EdgeUnit: g.EdgeUnit, VertexUnits: g.VertexUnits,
	}}
	replacing := IsStore(fsys, dir)
	if replacing { // write the draft inside dir, which may be a mount point
		w.draft = draftName(Join(dir, "draft"))
	}
	defer func() { err = errors.Join(err, fsys.RemoveAll(w.draft)) }()
	for i := range g.Shape.Blocks() {
		edges, vertices, err := block(i)
		if err != nil {
			return err
		}
		if err := w.addBlock(edges, vertices); err != nil {
			return err
		}
	}
	if err := w.addManifest(); err != nil {
		return err
	}
	if _, err := fsys.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return fsys.Rename(w.draft, dir)
	}
	return w.moveInto(dir)
}

type storeWriter struct {
	fsys        FS
	draft       string
	compression Compression
	manifest    manifest
	names       []string // of the files so far
}

func (w *storeWriter) addBlock(edges *graph.Block, vertices *VertexBlock) error {
	content, err := encodeBlock(edges, w.compression)
	if err == nil {
		err = w.addArrow("edges", &w.manifest.EdgeFiles, content)
	}
	if err == nil {
		content, err = encodeVertices(vertices, len(w.manifest.VertexUnits), w.compression)
	}
	if err == nil {
		err = w.addArrow("vertices", &w.manifest.VertexFiles, content)
	}
	return err
}

func (w *storeWriter) addArrow(kind string, files *[]Extent, content []byte) error {
	file := NewExtent("", 0, content)
	file.Path = fmt.Sprintf("%s-%05d-%08x.arrow", kind, len(*files), file.Checksum)
	*files = append(*files, file)
	return w.add(file.Path, content)
}

func (w *storeWriter) addManifest() error {
	body, err := json.Marshal(w.manifest)
	if err != nil {
		return err
	}
	content, err := json.MarshalIndent(envelope{storeVersion, checksum(body), body}, "", "  ")
	if err != nil {
		return err
	}
	return w.add(manifestName, append(content, '\n'))
}

func (w *storeWriter) add(name string, content []byte) error {
	w.names = append(w.names, name)
	return writeDraft(w.fsys, Join(w.draft, name), func(file *bufio.Writer) error {
		_, err := file.Write(content)
		return err
	})
}

// moveInto commits by renaming the manifest, which comes last. It then removes
// the earlier store's files, and no others.
func (w *storeWriter) moveInto(dir string) error {
	for _, name := range w.names {
		if err := w.fsys.Rename(Join(w.draft, name), Join(dir, name)); err != nil {
			return err
		}
	}
	entries, err := w.fsys.List(dir)
	for _, entry := range entries {
		if name := entry.Name(); storeFileName.MatchString(name) && !slices.Contains(w.names, name) {
			err = errors.Join(err, w.fsys.RemoveAll(Join(dir, name)))
		}
	}
	return err
}
