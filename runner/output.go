package runner

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

// checkOutput refuses, before the work, a path that writeOutput could not or must not write.
func checkOutput(env *jobs.Env, path string, inputs ...string) error {
	if path == "" {
		return fault.Inputf("the output has no name: give one with -o")
	}
	if isStream(path) {
		return nil
	}
	if info, err := env.FS.Stat(path); err == nil && info.IsDir() || strings.HasSuffix(path, "/") {
		return fault.Inputf("the output %s is a folder: name a file, such as %s", path, hdfsio.Join(path, "parts.tsv"))
	}
	if strings.HasSuffix(strings.ToLower(path), ".bz2") {
		return fault.Inputf("cannot write %s as bzip2: end the name in .gz or .zst", path)
	}
	if format.IsColumnar(path) && slices.Contains([]string{".gz", ".zst"}, strings.ToLower(filepath.Ext(path))) {
		return fault.Inputf("few programs could read %s, a table that is compressed as a whole: drop the last part of the name", path)
	}
	return checkPlace(env, path, inputs...)
}

// checkPlace refuses a path that would overwrite or join an input, or where nothing can be made.
func checkPlace(env *jobs.Env, path string, inputs ...string) error {
	dir, base := hdfsio.Split(followLinks(path))
	for _, input := range inputs {
		if samePlace(path, input) {
			return fault.Inputf("the output %s is also an input: choose another name", path)
		}
		inputDir, pattern := hdfsio.Split(input)
		if matched, _ := filepath.Match(pattern, base); matched && samePlace(dir, inputDir) || samePlace(dir, input) {
			return fault.Inputf("the output %s would become part of the input %s: choose another folder", path, input)
		}
	}
	// Folders that are missing are made with the result, not for this test.
	for {
		parent, _ := hdfsio.Split(dir)
		if _, err := env.FS.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
			break
		}
		dir = parent
	}
	probe := hdfsio.Join(dir, ".kerf-"+rand.Text()[:10]+".tmp")
	file, err := env.FS.Create(probe)
	if err == nil {
		return errors.Join(file.Close(), env.FS.RemoveAll(probe))
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fault.Inputf("cannot write %s in %s: %w: choose another place", path, dir, err)
}

func samePlace(a, b string) bool {
	if hdfsio.IsHDFS(a) || hdfsio.IsHDFS(b) {
		return hdfsio.Join(a) == hdfsio.Join(b)
	}
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// isStream reports whether path is a device, a pipe or an open descriptor, which
// is written in place, since a rename would replace the thing itself.
func isStream(path string) bool {
	if path == "-" || path == "/dev/stdout" || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// followLinks returns where a symbolic link leads, even if nothing is there yet.
func followLinks(path string) string {
	const mostLinks = 40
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

// writeOutput writes a result: compressed if its name says so, and whole or not
// at all unless it is a stream. The writer fails once ctx is cancelled, and
// writeOutput reports the writer's errors even if write does not.
func writeOutput(ctx context.Context, env *jobs.Env, path string, write func(*bufio.Writer) error) error {
	fill := func(file io.Writer) error {
		return format.Compress(file, path, func(w io.Writer) error {
			buffered := bufio.NewWriterSize(cancellable{ctx, w}, 1<<18)
			if err := write(buffered); err != nil {
				return err
			}
			return buffered.Flush()
		})
	}
	switch {
	case path == "-" || path == "/dev/stdout":
		return fill(os.Stdout)
	case isStream(path):
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Close())
	}
	return hdfsio.WriteFile(env.FS, followLinks(path), func(w *bufio.Writer) error { return fill(w) })
}

type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(content []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(content)
}
