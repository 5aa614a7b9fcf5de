package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/paths"
)

// With calls use with the files that a path stands for. What can be read only once
// is first copied to a temporary file, up to limit bytes, so tasks can split and repeat it.
// If use returns format.ErrArchive for a lone file, it is called again with that one's members.
func With(ctx context.Context, fsys hdfsio.FS, name string, limit int64, use func([]File) error) error {
	copies, err := Keep(ctx, fsys, name, limit, use)
	return errors.Join(err, copies.Remove())
}

// Keep is With for a caller that reads the files later. It must remove the copies, even after an error.
func Keep(ctx context.Context, fsys hdfsio.FS, name string, limit int64, use func([]File) error) (*Copies, error) {
	copies := &Copies{limit: limit}
	files, err := list(ctx, fsys, name, copies)
	if err != nil {
		return copies, err
	}
	if err = use(files); len(files) != 1 || !errors.Is(err, format.ErrArchive) {
		return copies, err
	}
	if files, err = copies.ofMembers(ctx, fsys, files[0]); err != nil {
		return copies, err
	}
	return copies, use(files)
}

func list(ctx context.Context, fsys hdfsio.FS, name string, copies *Copies) (files []File, err error) {
	if name == "-" || name == "/dev/stdin" {
		return copies.ofStream(ctx, "standard input", func() (io.ReadCloser, error) { return io.NopCloser(os.Stdin), nil })
	}
	info, err := fsys.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist) && paths.IsGlob(name):
		files, err = glob(fsys, name)
	case errors.Is(err, fs.ErrNotExist):
		return nil, paths.Missing(name)
	case err != nil:
	case info.IsDir():
		if files, err = partFiles(fsys, name, 0); err == nil {
			files, err = currentFiles(ctx, fsys, name, files)
		}
	case !info.Mode().IsRegular():
		return copies.ofStream(ctx, name, func() (io.ReadCloser, error) { return fsys.Open(name, 0) })
	default:
		files = []File{newFile(name, info)}
	}
	switch {
	case err != nil && (!hdfsio.IsHDFS(name) || errors.Is(err, fs.ErrPermission)):
		return nil, fault.Inputf("%w", err)
	case err == nil && len(files) == 0:
		return nil, fmt.Errorf("%s is empty: %w", name, ErrNoFiles)
	}
	return files, err
}

// ErrNoFiles is in the error for a folder that has nothing to read.
var ErrNoFiles = fault.Inputf("it has no files, or only ones whose names start with _ or a dot")

// isHidden follows Hadoop, whose markers and checksums start so.
func isHidden(base string) bool { return base[0] == '_' || base[0] == '.' }

// partFiles lists the files in a folder and those below it.
func partFiles(fsys hdfsio.FS, dir string, depth int) ([]File, error) {
	const deepest = 16
	if depth > deepest {
		return nil, fault.Inputf("%s is more than %d folders deep: remove the link that leads in a circle", dir, deepest)
	}
	return matchingFiles(fsys, dir, "*", depth)
}

func matchingFiles(fsys hdfsio.FS, dir, pattern string, depth int) (files []File, err error) {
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
			files = append(files, below...)
		} else if info.Mode().IsRegular() {
			files = append(files, newFile(name, info))
		}
	}
	return files, nil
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

func glob(fsys hdfsio.FS, pattern string) (files []File, err error) {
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
				files, seen[s.Path] = append(files, s), true
			}
		}
	}
	if len(files) == 0 {
		return nil, fault.Inputf("no file matches %q", pattern)
	}
	return files, nil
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
