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
	batonBeat = time.Second
	// silentBeats is how many beats a holder may miss before it is taken for dead.
	silentBeats = 15
	freeBaton   = "free"
)

// baton is a lock for a file system that has none. The lock's folder has one
// entry, which is named "free" or after its holder, who renames it at every beat.
// A contender takes it by renaming it too: at once if it is free, and else when
// it has lain still for long. Only one rename of a name can succeed, so there is
// one holder, and one that was only paused finds that it has lost the baton. No
// two clocks are compared.
type baton struct {
	fs     hdfsio.FS
	dir    string
	holder string
	name   string // of the entry; the beating goroutine's until it has ended
	lost   atomic.Bool
	stop   chan struct{}
	ended  chan struct{}
}

func takeBaton(ctx context.Context, fsys hdfsio.FS, dir string, warn func(string)) (*baton, error) {
	host, _ := os.Hostname() // only for people to read
	b := &baton{fs: fsys, dir: dir, holder: fmt.Sprintf("%s,process-%d,%s", host, os.Getpid(), rand.Text()[:8])}
	var first string
	for still := 0; ; {
		current, err := b.look()
		if err != nil {
			return nil, err
		}
		if current == freeBaton || current == first && still >= silentBeats {
			b.name = current
			if err := b.pass(b.newName()); errors.Is(err, fs.ErrNotExist) {
				continue // another contender was quicker
			} else if err != nil {
				return nil, fmt.Errorf("locking the work folder: %w", err)
			}
			b.stop, b.ended = make(chan struct{}), make(chan struct{})
			go b.keep()
			return b, nil
		}
		if first == "" {
			first = current
		} else if current != first {
			return nil, fmt.Errorf("%w (%s)", errHeld, describeHolder(current))
		}
		if still++; still == 4 {
			warn(fmt.Sprintf("the work folder's last driver (%s) is silent: taking over in %v", describeHolder(current), (silentBeats-3)*batonBeat))
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(batonBeat):
		}
	}
}

func describeHolder(name string) string {
	host, rest, _ := strings.Cut(name, ",")
	process, _, _ := strings.Cut(rest, ",")
	return strings.Replace(process, "-", " ", 1) + " on " + host
}

// look returns the entry's name. If there is none, it makes a free one, by a
// rename that fails if another driver was quicker.
func (b *baton) look() (string, error) {
	entries, err := b.fs.List(b.dir)
	if len(entries) == 0 && (err == nil || errors.Is(err, fs.ErrNotExist)) {
		draft := b.dir + "-" + rand.Text()[:8]
		if err := b.fs.MkdirAll(hdfsio.Join(draft, freeBaton)); err != nil {
			return "", err
		}
		if b.fs.Rename(draft, b.dir) != nil {
			_ = b.fs.RemoveAll(draft) // it is empty, and in nobody's way
		}
		entries, err = b.fs.List(b.dir)
	}
	if len(entries) == 0 {
		return "", errors.Join(fmt.Errorf("cannot read the lock %s", b.dir), err)
	}
	return entries[0].Name(), nil
}

func (b *baton) newName() string { return fmt.Sprintf("%s,%d", b.holder, time.Now().UnixMilli()) }

func (b *baton) pass(name string) error {
	err := b.fs.Rename(hdfsio.Join(b.dir, b.name), hdfsio.Join(b.dir, name))
	if err == nil {
		b.name = name
	}
	return err
}

func (b *baton) keep() {
	defer close(b.ended)
	for !b.lost.Load() {
		select {
		case <-b.stop:
			return
		case <-time.After(batonBeat):
		}
		if !errors.Is(b.pass(b.newName()), fs.ErrNotExist) {
			continue
		}
		// An earlier rename may have happened although it reported an error.
		if entries, err := b.fs.List(b.dir); len(entries) > 0 && strings.HasPrefix(entries[0].Name(), b.holder) {
			b.name = entries[0].Name()
		} else if err == nil || errors.Is(err, fs.ErrNotExist) {
			b.lost.Store(true)
		}
	}
}

func (b *baton) check() error {
	if b.lost.Load() {
		return fmt.Errorf("this kerf has lost the lock %s: another took it over while this one was silent, or it was removed", b.dir)
	}
	return nil
}

func (b *baton) release() error {
	close(b.stop)
	<-b.ended
	if b.lost.Load() {
		return nil
	}
	return b.pass(freeBaton)
}

// batonIsHeld answers at once, so it must trust the holder's clock.
func batonIsHeld(fsys hdfsio.FS, dir string) bool {
	entries, _ := fsys.List(dir)
	if len(entries) == 0 {
		return false
	}
	name := entries[0].Name()
	milliseconds, err := strconv.ParseInt(name[strings.LastIndexByte(name, ',')+1:], 10, 64)
	return err == nil && time.Since(time.UnixMilli(milliseconds)) < silentBeats*batonBeat
}
