// Package checkpoint keeps the output of finished jobs in a work folder, so that
// a run that is started again skips them. Drivers are deterministic, so it is
// enough to recognise a job by a fingerprint of the program, its name, its
// parameters and its input.
//
// All of it lies in one folder inside the user's, whose name Hadoop and kerf
// skip when they read a folder of part files:
//
//	_kerf/run.json              the Journal of the last run, and the format's version
//	_kerf/lock                  a locked file; on HDFS a folder with a lease
//	_kerf/stages/FINGERPRINT/   a finished job's output, as package dataset stores it
//	_kerf/scratch/              the engines' temporary files
package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

// RootDir is the one folder that kerf makes in a work folder.
const RootDir = "_kerf"

const (
	journalFile = "run.json"
	lockName    = "lock"
	stagesDir   = "stages"
	scratchDir  = "scratch"
)

// Work is a work folder that this process has locked.
type Work struct {
	fs      hdfsio.FS
	root    string
	lock    lock
	program []byte // identifies the running program
	warn    func(string)

	mu      sync.Mutex
	journal Journal
}

// Open makes the folder if need be, locks it, and starts a run's journal.
func Open(ctx context.Context, fsys hdfsio.FS, dir string, warn func(string)) (*Work, error) {
	w := &Work{fs: fsys, root: hdfsio.Join(dir, RootDir), warn: warn}
	if err := fsys.MkdirAll(w.root); err != nil {
		if hdfsio.IsHDFS(dir) && !errors.Is(err, fs.ErrPermission) {
			return nil, fmt.Errorf("making the work folder: %w", err)
		}
		return nil, fault.Inputf("cannot use %s as the work folder: %w: choose another place", dir, err)
	}
	if _, err := readJournal(fsys, w.root); errors.Is(err, errNewer) {
		return nil, err
	}
	var err error
	if w.program, err = programDigest(); err != nil {
		return nil, err
	}
	if w.lock, err = acquire(ctx, fsys, hdfsio.Join(w.root, lockName), warn); err != nil {
		if errors.Is(err, errHeld) {
			return nil, fault.Inputf("the work folder %s is %w: wait for it to end, or name another folder", dir, err)
		}
		return nil, err
	}
	w.journal = Journal{Version: version, State: Running, Started: time.Now()}
	if err := errors.Join(w.clearScratch(), w.writeJournal()); err != nil {
		return nil, errors.Join(err, w.lock.release())
	}
	return w, nil
}

// Scratch returns a folder for temporary files. Those whose names start with
// "kerf-" are removed by the next run, if this one is killed.
func (w *Work) Scratch() string { return hdfsio.Join(w.root, scratchDir) }

func (w *Work) clearScratch() error {
	entries, err := w.fs.List(w.Scratch())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "kerf-") {
			err = errors.Join(err, w.fs.RemoveAll(hdfsio.Join(w.Scratch(), entry.Name())))
		}
	}
	return err
}

// Close records how the run ended, and unlocks the folder. A failure to do so
// is only a warning, since the run's result stands.
func (w *Work) Close(outcome error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.journal.State = Finished
	if errors.Is(outcome, context.Canceled) {
		w.journal.State = Stopped
	} else if outcome != nil {
		w.journal.State, w.journal.Error = Failed, outcome.Error()
	}
	w.journal.endStages()
	if err := errors.Join(w.writeJournal(), w.lock.release()); err != nil && outcome == nil {
		w.warn("closing the work folder: " + err.Error())
	}
}
