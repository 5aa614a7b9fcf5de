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

// lock keeps other drivers out of a work folder for as long as its holder lives.
type lock interface {
	// check fails if another driver has taken the lock over.
	check() error
	release() error
}

func acquire(ctx context.Context, fsys hdfsio.FS, name string, warn func(string)) (lock, error) {
	if hdfsio.IsHDFS(name) {
		return takeLease(ctx, fsys, name, warn)
	}
	// Wait a little: Status holds the lock briefly, and so does a driver that is being killed.
	const timeout = 300 * time.Millisecond
	waiting, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	file := flock.New(name, flock.SetPermissions(0o666))
	switch held, err := file.TryLockContext(waiting, timeout/10); {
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
		return leaseIsHeld(fsys, name)
	}
	file := flock.New(name, flock.SetFlag(os.O_RDONLY))
	free, err := file.TryRLock()
	return errors.Join(err, file.Close()) == nil && !free
}

// fileLock is the operating system's, which ends with the process.
type fileLock struct{ file *flock.Flock }

func (fileLock) check() error     { return nil }
func (l fileLock) release() error { return l.file.Close() }
