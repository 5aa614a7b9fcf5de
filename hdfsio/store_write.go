package hdfsio

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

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
func WriteStore(fsys FS, dir string, g StoredGraph, compression Compression, block func(i int) (*graph.Block, *VertexBlock, error)) error {
	return CommitStore(fsys, dir, g, func(draft string) error {
		for i := range g.Shape.Blocks() {
			edges, vertices, err := block(i)
			if err == nil {
				err = EncodeStoreBlock(g, compression, i, edges, vertices, func(name string, content []byte) error {
					return writeContent(fsys, Join(draft, name), content)
				})
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// EncodeStoreBlock calls write with the two files of block i. With CommitStore, it
// is WriteStore for a caller whose blocks are in several processes.
func EncodeStoreBlock(g StoredGraph, compression Compression, i int, edges *graph.Block, vertices *VertexBlock, write func(name string, content []byte) error) error {
	name := func(kind string, content []byte) string {
		return fmt.Sprintf("%s-%05d-%08x.arrow", kind, i, checksum(content))
	}
	content, err := encodeBlock(edges, compression)
	if err == nil {
		err = write(name("edges", content), content)
	}
	if err == nil {
		content, err = encodeVertices(vertices, len(g.VertexUnits), g.Sized, compression)
	}
	if err == nil {
		err = write(name("vertices", content), content)
	}
	return err
}

// CommitStore calls fill to put the files of all blocks in a new folder, and then makes dir their store.
func CommitStore(fsys FS, dir string, g StoredGraph, fill func(draft string) error) (err error) {
	if err := CheckStorePlace(fsys, dir); err != nil {
		return err
	}
	draft := draftName(dir)
	if IsStore(fsys, dir) { // write the draft inside dir, which may be a mount point
		draft = draftName(Join(dir, "draft"))
	}
	defer func() { err = errors.Join(err, fsys.RemoveAll(draft)) }()
	if err := fill(draft); err != nil {
		return err
	}
	names, err := addManifest(fsys, draft, g)
	if err != nil {
		return err
	}
	if _, err := fsys.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return fsys.Rename(draft, dir)
	}
	return moveStore(fsys, names, draft, dir)
}

// addManifest describes the files in draft, whose names have their checksums. It returns all names, the manifest's last.
func addManifest(fsys FS, draft string, g StoredGraph) (names []string, err error) {
	blocks := g.Shape.Blocks()
	m := manifest{
		Vertices: g.Shape.N, Arcs: g.Shape.Arcs, BlockShift: g.Shape.Shift, Weighted: g.Shape.Weighted,
		EdgeUnit: g.EdgeUnit, VertexUnits: g.VertexUnits, Sized: g.Sized, EdgeFiles: make([]Extent, blocks), VertexFiles: make([]Extent, blocks),
	}
	entries, err := fsys.List(draft)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		kind, rest, _ := strings.Cut(entry.Name(), "-")
		files, file, block := map[string][]Extent{"edges": m.EdgeFiles, "vertices": m.VertexFiles}[kind], Extent{Path: entry.Name(), Length: entry.Size()}, uint(0)
		if _, err := fmt.Sscanf(rest, "%d-%x.arrow", &block, &file.Checksum); err != nil || block >= uint(len(files)) || files[block].Path != "" {
			return nil, fmt.Errorf("%s is not a file of the new store", Join(draft, file.Path))
		}
		files[block], names = file, append(names, file.Path)
	}
	if len(names) != 2*blocks {
		return nil, fmt.Errorf("%s has %d files, but a store of %d blocks has two for each", draft, len(names), blocks)
	}
	body, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	version := firstStoreVersion
	if g.Sized {
		version = storeVersion
	}
	content, err := json.MarshalIndent(envelope{version, checksum(body), body}, "", "  ")
	if err != nil {
		return nil, err
	}
	return append(names, manifestName), writeContent(fsys, Join(draft, manifestName), append(content, '\n'))
}

func writeContent(fsys FS, name string, content []byte) error {
	return writeDraft(fsys, name, func(file *bufio.Writer) error {
		_, err := file.Write(content)
		return err
	})
}

// moveStore commits by renaming the manifest, which comes last. It then removes
// the earlier store's files, and no others.
func moveStore(fsys FS, names []string, draft, dir string) error {
	for _, name := range names {
		if err := fsys.Rename(Join(draft, name), Join(dir, name)); err != nil {
			return err
		}
	}
	entries, err := fsys.List(dir)
	for _, entry := range entries {
		if name := entry.Name(); storeFileName.MatchString(name) && !slices.Contains(names, name) {
			err = errors.Join(err, fsys.RemoveAll(Join(dir, name)))
		}
	}
	return err
}
