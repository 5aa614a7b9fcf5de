package checkpoint

import (
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/faultfs"
)

// contend lets several drivers ask for the baton at once, and returns the one that gets it.
func contend(t *testing.T, dir string) *baton {
	var group sync.WaitGroup
	winners := make(chan *baton, 4)
	for range cap(winners) {
		group.Go(func() {
			if b, err := takeBaton(t.Context(), hdfsio.Local(), dir, func(string) {}); err == nil {
				winners <- b
			} else if !errors.Is(err, errHeld) {
				t.Error(err)
			}
		})
	}
	if group.Wait(); len(winners) != 1 {
		t.Fatalf("%d drivers got the baton", len(winners))
	}
	return <-winners
}

func TestBatonHasOneHolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lock")
	synctest.Test(t, func(t *testing.T) {
		for range 20 {
			began := time.Now()
			holder := contend(t, dir)
			if waited := time.Since(began); waited > 3*batonBeat || !batonIsHeld(hdfsio.Local(), dir) {
				t.Errorf("it took %v to settle, or the baton does not show as held", waited)
			}
			if err := errors.Join(holder.check(), holder.release()); err != nil || batonIsHeld(hdfsio.Local(), dir) {
				t.Fatal("the baton is not released", err)
			}
		}
	})
}

func TestSilentHolderLosesTheBaton(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lock")
	synctest.Test(t, func(t *testing.T) {
		var cutOff atomic.Bool
		silent, err := takeBaton(t.Context(), faultfs.Wrap(hdfsio.Local(), func(faultfs.Op, string) error {
			if cutOff.Load() {
				return errors.New("no network")
			}
			return nil
		}), dir, nil)
		if err != nil {
			t.Fatal(err)
		}
		cutOff.Store(true)
		began := time.Now()
		heir := contend(t, dir)
		if waited := time.Since(began); waited < silentBeats*batonBeat {
			t.Errorf("the baton was taken after only %v", waited)
		}
		cutOff.Store(false)
		time.Sleep(2 * batonBeat)
		if silent.check() == nil || silent.release() != nil || !batonIsHeld(hdfsio.Local(), dir) {
			t.Error("the old holder does not know of its loss, or freed what was not its own")
		}
		if err := errors.Join(heir.check(), heir.release()); err != nil {
			t.Error(err)
		}
	})
}
