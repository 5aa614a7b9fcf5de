package checkpoint

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/kerf/kerf/hdfsio"
)

const (
	renewInterval = time.Second
	// missedRenewals is how many renewals a holder may miss before its lease expires.
	missedRenewals = 15
	freeEntry      = "free"
)

// lease is a lock for a file system that has none. The lock's folder has one
// entry, named "free" or after its holder, who renews the lease by renaming it.
// Another driver takes the lease by renaming the entry too: at once if it is
// free, and else after missedRenewals intervals without a change. Only one rename
// of a name can succeed, so there is one holder, and one that was only paused
// finds that it has lost the lease. No two machines' clocks are compared.
type lease struct {
	fs     hdfsio.FS
	dir    string
	holder string
	name   string // of the entry; only keepRenewing may use it until ended is closed
	lost   atomic.Bool
	stop   chan struct{}
	ended  chan struct{}
}

func takeLease(ctx context.Context, fsys hdfsio.FS, dir string, warn func(string)) (*lease, error) {
	host, _ := os.Hostname() // only for people to read
	l := &lease{fs: fsys, dir: dir, holder: fmt.Sprintf("%s,process-%d,%s", host, os.Getpid(), rand.Text()[:8])}
	var first string
	for unchanged := 0; ; {
		current, err := l.currentEntry()
		if err != nil {
			return nil, err
		}
		if current == freeEntry || current == first && unchanged >= missedRenewals {
			l.name = current
			if err := l.renameEntry(l.newName()); errors.Is(err, fs.ErrNotExist) {
				continue // another driver was quicker
			} else if err != nil {
				return nil, fmt.Errorf("locking the work folder: %w", err)
			}
			l.stop, l.ended = make(chan struct{}), make(chan struct{})
			go l.keepRenewing()
			return l, nil
		}
		if first == "" {
			first = current
		} else if current != first {
			return nil, fmt.Errorf("%w (%s)", errHeld, describeHolder(current))
		}
		if unchanged++; unchanged == 4 {
			warn(fmt.Sprintf("the work folder's last driver (%s) is silent: taking over in %v", describeHolder(current), (missedRenewals-3)*renewInterval))
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(renewInterval):
		}
	}
}

func describeHolder(name string) string {
	host, rest, _ := strings.Cut(name, ",")
	process, _, _ := strings.Cut(rest, ",")
	return strings.Replace(process, "-", " ", 1) + " on " + host
}

// currentEntry returns the entry's name. If there is none, it makes a free one, by a
// rename that fails if another driver was quicker.
func (l *lease) currentEntry() (string, error) {
	entries, err := l.fs.List(l.dir)
	if len(entries) == 0 && (err == nil || errors.Is(err, fs.ErrNotExist)) {
		draft := l.dir + "-" + rand.Text()[:8]
		if err := l.fs.MkdirAll(hdfsio.Join(draft, freeEntry)); err != nil {
			return "", err
		}
		if l.fs.Rename(draft, l.dir) != nil {
			_ = l.fs.RemoveAll(draft) // it is empty, and in nobody's way
		}
		entries, err = l.fs.List(l.dir)
	}
	if len(entries) == 0 {
		return "", errors.Join(fmt.Errorf("cannot read the lock %s", l.dir), err)
	}
	return entries[0].Name(), nil
}

func (l *lease) newName() string { return fmt.Sprintf("%s,%d", l.holder, time.Now().UnixMilli()) }

func (l *lease) renameEntry(name string) error {
	err := l.fs.Rename(hdfsio.Join(l.dir, l.name), hdfsio.Join(l.dir, name))
	if err == nil {
		l.name = name
	}
	return err
}

func (l *lease) keepRenewing() {
	defer close(l.ended)
	for !l.lost.Load() {
		select {
		case <-l.stop:
			return
		case <-time.After(renewInterval):
		}
		if !errors.Is(l.renameEntry(l.newName()), fs.ErrNotExist) {
			continue
		}
		// An earlier rename may have happened although it reported an error.
		if entries, err := l.fs.List(l.dir); len(entries) > 0 && strings.HasPrefix(entries[0].Name(), l.holder) {
			l.name = entries[0].Name()
		} else if err == nil || errors.Is(err, fs.ErrNotExist) {
			l.lost.Store(true)
		}
	}
}

func (l *lease) check() error {
	if l.lost.Load() {
		return fmt.Errorf("this kerf has lost the lock %s: another took it over while this one was silent, or it was removed", l.dir)
	}
	return nil
}

func (l *lease) release() error {
	close(l.stop)
	<-l.ended
	if l.lost.Load() {
		return nil
	}
	return l.renameEntry(freeEntry)
}

// leaseIsHeld cannot wait for a renewal, so it must trust the holder's clock.
func leaseIsHeld(fsys hdfsio.FS, dir string) bool {
	entries, _ := fsys.List(dir)
	if len(entries) == 0 {
		return false
	}
	name := entries[0].Name()
	milliseconds, err := strconv.ParseInt(name[strings.LastIndexByte(name, ',')+1:], 10, 64)
	return err == nil && time.Since(time.UnixMilli(milliseconds)) < missedRenewals*renewInterval
}
