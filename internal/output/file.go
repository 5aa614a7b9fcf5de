// Package output writes results: in the format that their names ask for, and whole or not at all.
package output

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/internal/terminal"
	"github.com/kerf/kerf/jobs"
)

// File writes a result: compressed if its name says so, and whole or not
// at all unless it is a stream. The writer fails once ctx is cancelled, and
// File reports the writer's errors even if write does not.
func File(ctx context.Context, env *jobs.Env, path string, write func(*bufio.Writer) error) error {
	fill := func(file io.Writer) error {
		return format.Compress(file, path, func(w io.Writer) error {
			buffered := bufio.NewWriterSize(cancellable{ctx, w}, 1<<18)
			if err := write(buffered); err != nil {
				return err
			}
			return buffered.Flush()
		})
	}
	switch path = paths.Local(path); {
	case paths.IsStdout(path):
		return fill(terminal.Guard(os.Stdout))
	case paths.IsStream(path):
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Close())
	}
	return hdfsio.WriteFile(env.FS, paths.FollowLinks(path), func(w *bufio.Writer) error { return fill(w) })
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
