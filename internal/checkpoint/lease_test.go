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

// contend lets several drivers ask for the lease at once, and returns the one that gets it.
func contend(t *testing.T, dir string) *lease {
	var group sync.WaitGroup
	winners := make(chan *lease, 4)
	for range cap(winners) {
		group.Go(func() {
			if l, err := takeLease(t.Context(), hdfsio.Local(), dir, func(string) {}); err == nil {
				winners <- l
			} else if !errors.Is(err, errHeld) {
				t.Error(err)
			}
		})
	}
	if group.Wait(); len(winners) != 1 {
		t.Fatalf("%d drivers got the lease", len(winners))
	}
	return <-winners
}

func TestLeaseHasOneHolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lock")
	synctest.Test(t, func(t *testing.T) {
		for range 20 {
			began := time.Now()
			holder := contend(t, dir)
			if waited := time.Since(began); waited > 3*renewInterval || !leaseIsHeld(hdfsio.Local(), dir) {
				t.Errorf("it took %v to settle, or the lease does not show as held", waited)
			}
			if err := errors.Join(holder.check(), holder.release()); err != nil || leaseIsHeld(hdfsio.Local(), dir) {
				t.Fatal("the lease is not released", err)
			}
		}
	})
}

func TestSilentHolderLosesTheLease(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lock")
	synctest.Test(t, func(t *testing.T) {
		var cutOff atomic.Bool
		silent, err := takeLease(t.Context(), faultfs.Wrap(hdfsio.Local(), func(faultfs.Op, string) error {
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
		if waited := time.Since(began); waited < missedRenewals*renewInterval {
			t.Errorf("the lease was taken after only %v", waited)
		}
		cutOff.Store(false)
		time.Sleep(2 * renewInterval)
		if silent.check() == nil || silent.release() != nil || !leaseIsHeld(hdfsio.Local(), dir) {
			t.Error("the old holder does not know of its loss, or freed what was not its own")
		}
		if err := errors.Join(heir.check(), heir.release()); err != nil {
			t.Error(err)
		}
	})
}
