package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/kerf/kerf/hdfsio"
)

var errHeld = errors.New("in use by another kerf")

// lock keeps other drivers out of a work folder, but not once its holder is dead.
type lock interface {
	// check fails if another driver has taken the lock over.
	check() error
	release() error
}

func acquire(ctx context.Context, fsys hdfsio.FS, name string, warn func(string)) (lock, error) {
	if hdfsio.IsHDFS(name) {
		return takeBaton(ctx, fsys, name, warn)
	}
	// Status holds the lock for a moment, and a killed driver takes one to go.
	const patience = 300 * time.Millisecond
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	file := flock.New(name, flock.SetPermissions(0o666))
	switch held, err := file.TryLockContext(waiting, patience/10); {
	case held:
		return fileLock{file}, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, context.DeadlineExceeded):
		return nil, errHeld
	default:
		return nil, fmt.Errorf("locking the work folder: %w", err)
	}
}

func isHeld(fsys hdfsio.FS, name string) bool {
	if hdfsio.IsHDFS(name) {
		return batonIsHeld(fsys, name)
	}
	file := flock.New(name, flock.SetFlag(os.O_RDONLY))
	free, err := file.TryRLock()
	return errors.Join(err, file.Close()) == nil && !free
}

// fileLock is the operating system's, which ends with the process.
type fileLock struct{ file *flock.Flock }

func (fileLock) check() error     { return nil }
func (l fileLock) release() error { return l.file.Close() }
