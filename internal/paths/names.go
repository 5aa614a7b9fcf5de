package paths

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

// IsStream reports whether path is a device, a pipe or an open descriptor, which
// is written in place, since a rename would replace the thing itself.
func IsStream(path string) bool {
	path = Local(path)
	if IsStdout(path) || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// FollowLinks returns where a symbolic link leads, even if nothing is there yet.
func FollowLinks(path string) string {
	const mostLinks = 40
	path = Local(path)
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

// Same reports whether two names lead to one place, which need not exist yet.
func Same(a, b string) bool {
	if canonical(a) == canonical(b) {
		return true
	}
	first, errA := os.Stat(Local(a)) // os.SameFile also detects hard links
	second, errB := os.Stat(Local(b))
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// IsBelow reports whether name is somewhere in the folder dir.
func IsBelow(name, dir string) bool { return strings.HasPrefix(canonical(name), canonical(dir)+"/") }

// canonical spells a path in one way, as far as its folders exist.
func canonical(path string) string {
	if hdfsio.IsHDFS(path) {
		resolved, _ := hdfsio.Resolve(path) // which refuses no address on HDFS
		return hdfsio.Join(resolved)
	}
	full, err := filepath.Abs(FollowLinks(path))
	if err != nil {
		return path
	}
	for dir, rest := full, ""; dir != filepath.Dir(dir); dir, rest = filepath.Dir(dir), filepath.Join(filepath.Base(dir), rest) {
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			return filepath.ToSlash(filepath.Join(resolved, rest))
		}
	}
	return filepath.ToSlash(full)
}

// CheckExists refuses the name of a missing file, so that a mistake shows before other inputs are read.
func CheckExists(fsys hdfsio.FS, name string) error {
	if _, err := fsys.Stat(name); errors.Is(err, fs.ErrNotExist) && name != "-" && !IsGlob(name) {
		return Missing(name)
	}
	return nil
}

// Missing returns the error for an input that is not there.
func Missing(name string) error { return fault.Inputf("there is no file or folder %q", name) }

// IsGlob reports whether a name may be a pattern for several files.
func IsGlob(name string) bool { return strings.ContainsAny(name, "*?[{") }

// Local turns a file:// address into a path that package os takes. Other names stay as they are.
func Local(name string) string {
	if !hdfsio.IsHDFS(name) {
		name, _ = hdfsio.Resolve(name) // CheckNames reports what it refuses
	}
	return name
}

// IsStdout reports whether a name stands for standard output.
func IsStdout(name string) bool {
	return slices.Contains([]string{"-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"}, Local(name))
}

// isReadWith reports whether reading the folder dir reads name too, as it does
// all that is below it and not hidden.
func isReadWith(name, dir string) bool {
	rest, below := strings.CutPrefix(canonical(name), canonical(dir))
	return below && strings.HasPrefix(rest, "/") && !strings.Contains(rest, "/_") && !strings.Contains(rest, "/.")
}
