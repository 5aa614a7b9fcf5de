package checkpoint

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

const version = 1

// The states of a run and of a stage.
const (
	Running  = "running"
	Finished = "finished"
	Reused   = "reused" // of a stage: an earlier run finished it
	Failed   = "failed"
	Stopped  = "stopped" // interrupted or killed
)

// Journal tells what the last run in a work folder did. It is only for display:
// a run resumes from the stages' data sets, not from the journal.
type Journal struct {
	Version int       `json:"version"`
	State   string    `json:"state"`
	Error   string    `json:"error,omitempty"`
	Started time.Time `json:"started"`
	Seconds float64   `json:"seconds"`
	Stages  []Stage   `json:"stages"`
}

// Stage is one run of a job.
type Stage struct {
	Name     string          `json:"name"`
	Job      string          `json:"job"`
	Engine   string          `json:"engine"`
	State    string          `json:"state"`
	Seconds  float64         `json:"seconds"`
	Counters engine.Counters `json:"counters,omitempty"`
	// Dataset is the folder of the output, relative to the work folder.
	Dataset string `json:"dataset"`
}

var errNewer = errors.New("made by a newer kerf")

// endStages gives the run's final state to the stages that were still running.
func (j *Journal) endStages() {
	for i, stage := range j.Stages {
		if stage.State == Running {
			j.Stages[i].State = j.State
		}
	}
}

func (w *Work) writeJournal() error {
	if err := w.lock.check(); err != nil {
		return err
	}
	w.journal.Seconds = time.Since(w.journal.Started).Seconds()
	return hdfsio.WriteFile(w.fs, hdfsio.Join(w.root, journalFile), func(out *bufio.Writer) error {
		return json.NewEncoder(out).Encode(w.journal)
	})
}

func readJournal(fsys hdfsio.FS, root string) (*Journal, error) {
	name := hdfsio.Join(root, journalFile)
	content, err := hdfsio.ReadFile(fsys, name)
	if err != nil {
		return nil, err
	}
	journal := new(Journal)
	err = json.Unmarshal(content, journal)
	switch {
	case journal.Version > version:
		return nil, fault.Inputf("%s was %w, with version %d of the format: use that kerf, or another work folder", root, errNewer, journal.Version)
	case err != nil || journal.Version != version:
		return nil, fmt.Errorf("%s is %w: the next run writes it anew", name, hdfsio.ErrDamaged)
	}
	return journal, nil
}

// Status reads a work folder's journal. It changes nothing, and may be called during a run.
func Status(fsys hdfsio.FS, dir string) (*Journal, error) {
	if _, err := hdfsio.Resolve(dir); err != nil {
		return nil, err
	}
	root := hdfsio.Join(dir, RootDir)
	held := isHeld(fsys, hdfsio.Join(root, lockName)) // first, or a run that ends meanwhile would look killed
	journal, err := readJournal(fsys, root)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, fault.Inputf("%w", err)
	case errors.Is(err, fs.ErrNotExist), errors.As(err, new(*fs.PathError)) && !hdfsio.IsHDFS(dir):
		return nil, fault.Inputf("%s is not a work folder: name the one that a run had as --work", dir)
	case err != nil:
		return nil, err
	}
	if journal.State == Running && held {
		journal.Seconds = time.Since(journal.Started).Seconds()
	} else if journal.State == Running {
		journal.State = Stopped
		journal.endStages()
	}
	if journal.Stages == nil {
		journal.Stages = []Stage{}
	}
	return journal, nil
}
