package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// source is one file of an input.
type source struct {
	Path string
	Name string // for messages
	// Size and Modified make the records of a changed file differ, so that no checkpoint is reused.
	Size, Modified int64
	Columnar       bool   // known once the file has been opened
	Note           string // a warning about the whole input
}

func newSource(path string, info fs.FileInfo) source {
	return source{Path: path, Name: path, Size: info.Size(), Modified: info.ModTime().UnixNano()}
}

func (s source) warn(env *jobs.Env) {
	if s.Note != "" {
		env.Warn(s.Note)
	}
}

// explain names the file in an error about its content.
func (s source) explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("%w", err)
	case err != nil:
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// withSources calls use with the files that a path stands for. What can be read
// only once is first copied to a temporary file, so tasks can split and repeat it.
func withSources(ctx context.Context, fsys hdfsio.FS, name string, use func([]source) error) error {
	return withStartOfSources(ctx, fsys, name, wholeFile, use)
}

// withStartOfSources is withSources for a caller that needs no more than limit bytes.
func withStartOfSources(ctx context.Context, fsys hdfsio.FS, name string, limit int64, use func([]source) error) error {
	return withFiles(ctx, fsys, name, limit, func(sources []source) error {
		err := use(sources)
		if len(sources) == 1 && errors.Is(err, format.ErrArchive) { // which comes before any row
			return withMembers(ctx, fsys, sources[0], limit, use)
		}
		return err
	})
}

func withFiles(ctx context.Context, fsys hdfsio.FS, name string, limit int64, use func([]source) error) error {
	if name == "-" || name == "/dev/stdin" {
		return withCopy(ctx, "standard input", limit, func() (io.ReadCloser, error) { return io.NopCloser(os.Stdin), nil }, use)
	}
	info, err := fsys.Stat(name)
	var sources []source
	switch {
	case errors.Is(err, fs.ErrNotExist) && paths.IsGlob(name):
		sources, err = glob(fsys, name)
	case errors.Is(err, fs.ErrNotExist):
		return paths.Missing(name)
	case err != nil:
	case info.IsDir():
		if sources, err = partFiles(fsys, name, 0); err == nil {
			sources, err = currentFiles(ctx, fsys, name, sources)
		}
	case !info.Mode().IsRegular():
		return withCopy(ctx, name, limit, func() (io.ReadCloser, error) { return fsys.Open(name, 0) }, use)
	default:
		sources = []source{newSource(name, info)}
	}
	switch {
	case err != nil && (!hdfsio.IsHDFS(name) || errors.Is(err, fs.ErrPermission)):
		return fault.Inputf("%w", err)
	case err != nil:
		return err
	case len(sources) == 0:
		return fault.Inputf("%s is empty: it has no files, or only ones whose names start with _ or a dot", name)
	}
	return use(sources)
}

// isHidden follows Hadoop, whose markers and checksums start so.
func isHidden(base string) bool { return base[0] == '_' || base[0] == '.' }

// partFiles lists the files in a folder and those below it.
func partFiles(fsys hdfsio.FS, dir string, depth int) ([]source, error) {
	const deepest = 16
	if depth > deepest {
		return nil, fault.Inputf("%s is more than %d folders deep: remove the link that leads in a circle", dir, deepest)
	}
	return matchingFiles(fsys, dir, "*", depth)
}

func matchingFiles(fsys hdfsio.FS, dir, pattern string, depth int) (sources []source, err error) {
	names, err := matches(fsys, dir, pattern)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		info, err := fsys.Stat(name) // follows links, which List does not
		if err != nil {
			return nil, err
		}
		if info.IsDir() {
			below, err := partFiles(fsys, name, depth+1)
			if err != nil {
				return nil, err
			}
			sources = append(sources, below...)
		} else if info.Mode().IsRegular() {
			sources = append(sources, newSource(name, info))
		}
	}
	return sources, nil
}

// matches returns the paths that a pattern matches in dir, which may be a pattern too.
func matches(fsys hdfsio.FS, dir, pattern string) (names []string, err error) {
	dirs := []string{dir}
	if _, err := fsys.Stat(dir); errors.Is(err, fs.ErrNotExist) && paths.IsGlob(dir) {
		parent, base := hdfsio.Split(dir)
		if dirs, err = matches(fsys, parent, base); err != nil {
			return nil, err
		}
	}
	for _, dir := range dirs {
		if info, err := fsys.Stat(dir); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
			continue
		}
		entries, err := fsys.List(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			matched, err := paths.Match(pattern, entry.Name())
			if err != nil {
				return nil, fault.Inputf("%q: %w", pattern, err)
			}
			if matched && (!isHidden(entry.Name()) || isHidden(pattern)) {
				names = append(names, hdfsio.Join(dir, entry.Name()))
			}
		}
	}
	return names, nil
}

func glob(fsys hdfsio.FS, pattern string) (sources []source, err error) {
	alternatives, seen := paths.Alternatives(pattern), map[string]bool{}
	if dir, base := hdfsio.Split(pattern); isFolder(fsys, dir) { // braces in its name are its own
		alternatives = lists.Map(paths.Alternatives(base), func(base string) string { return hdfsio.Join(dir, base) })
	}
	for _, alternative := range alternatives {
		dir, base := hdfsio.Split(alternative)
		found, err := matchingFiles(fsys, dir, base, 0)
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			if !seen[s.Path] {
				sources, seen[s.Path] = append(sources, s), true
			}
		}
	}
	if len(sources) == 0 {
		return nil, fault.Inputf("no file matches %q", pattern)
	}
	return sources, nil
}

// CheckExists refuses the name of a missing input, or a pattern that matches no file. It opens none.
func CheckExists(fsys hdfsio.FS, name string) error {
	_, err := fsys.Stat(name)
	switch {
	case err == nil || name == "-":
		return nil
	case errors.Is(err, fs.ErrNotExist) && paths.IsGlob(name):
		_, err = glob(fsys, name)
	case errors.Is(err, fs.ErrNotExist):
		return paths.Missing(name)
	case !hdfsio.IsHDFS(name):
		return fault.Inputf("%w", err)
	}
	return err
}

func isFolder(fsys hdfsio.FS, name string) bool {
	info, err := fsys.Stat(name)
	return err == nil && info.IsDir()
}

// origin has the columns in the names of the folders between an input and this file of it.
func (s source) origin(input string) format.Origin {
	var names []string
	named := strings.Split(filepath.ToSlash(input), "/")
	for folder := range strings.SplitSeq(path.Dir(filepath.ToSlash(s.Name)), "/") {
		if name, _, found := strings.Cut(folder, "="); found && !slices.Contains(named, folder) {
			names = append(names, name)
		}
	}
	return format.Origin{Name: s.Name, FolderColumns: names}
}
