package checkpoint

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"sync"
	"time"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/partfile"
)

// Run returns a plan's output from the work folder if it is there, and else runs
// the plan and stores its output. stage gives the name and the engine for the
// journal. A job whose tasks write files is skipped only if its plan finds them Intact.
func (w *Work) Run(ctx context.Context, e engine.Engine, plan *engine.Plan, stage Stage) (data *engine.Data, counters engine.Counters, reused bool, err error) {
	began := time.Now()
	name, err := w.fingerprint(plan)
	if err != nil {
		return nil, nil, false, err
	}
	dir := hdfsio.Join(w.root, stagesDir, name)
	stage.Job, stage.Dataset = plan.Job.Name, path.Join(RootDir, stagesDir, name)
	if stored := w.find(dir); stored != nil && isIntact(plan, stored) {
		stage.State, stage.Counters = Reused, stored.Counters
		w.record(stage)
		return stored.Data(plan.Job.Out), stored.Counters, true, ctx.Err()
	}

	stage.State = Running
	index := w.record(stage)
	if err := w.locked(w.writeJournal); err != nil {
		return nil, nil, false, err
	}
	if data, counters, err = w.runAndStore(ctx, e, plan, dir); err != nil {
		return nil, nil, false, err
	}
	stage.State, stage.Counters, stage.Seconds = Finished, counters, time.Since(began).Seconds()
	return data, counters, false, w.locked(func() error {
		w.journal.Stages[index] = stage
		if time.Since(began) < time.Second { // the next stage will soon write it
			return nil
		}
		return w.writeJournal()
	})
}

func isIntact(plan *engine.Plan, stored *dataset.Manifest) bool {
	return partfile.DraftOf(plan.Params) == nil || plan.Intact != nil && plan.Intact(stored.Data(plan.Job.Out))
}

func (w *Work) locked(do func() error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return do()
}

func (w *Work) record(stage Stage) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.journal.Stages = append(w.journal.Stages, stage)
	return len(w.journal.Stages) - 1
}

// find returns a finished stage's output, or nil if it must be made.
func (w *Work) find(dir string) *dataset.Manifest {
	stored, err := dataset.Open(w.fs, dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = stored.Verify()
	}
	if err != nil {
		w.warn(fmt.Sprintf("a checkpoint cannot be used, so its job runs again: %v", err))
		return nil
	}
	return stored
}

func (w *Work) runAndStore(ctx context.Context, e engine.Engine, plan *engine.Plan, dir string) (*engine.Data, engine.Counters, error) {
	if err := w.fs.RemoveAll(dir); err != nil { // what a killed run left
		return nil, nil, err
	}
	draft := dataset.Begin(w.fs, dir)
	plan.OutputDir = draft.Dir()
	data, counters, err := e.Run(ctx, plan)
	if err != nil {
		return nil, nil, err
	}
	var stored *dataset.Manifest
	if err = w.lock.check(); err == nil {
		stored, err = draft.Commit(ctx, data, counters)
	}
	if err != nil {
		data.Release()
		return nil, nil, fmt.Errorf("storing the output of job %s: %w", plan.Job.Name, err)
	}
	data.Origin = identify(stored.Records)
	return data, counters, nil
}

// fingerprint names a plan by all that its output depends on. The input counts
// by its content, not by the job that made it, so a file that was only touched,
// or a stream, is parsed again but the later stages are reused.
func (w *Work) fingerprint(plan *engine.Plan) (string, error) {
	if draft := partfile.DraftOf(plan.Params); draft != nil { // its name is new in every run
		defer func(named partfile.Draft) { *draft = named }(*draft)
		*draft = partfile.Draft{}
	}
	params, err := codec.Append(nil, plan.Params)
	if err != nil {
		return "", err
	}
	origin, err := originOf(plan.Input)
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	fmt.Fprintf(digest, "%x %q %s ", w.program, plan.Job.Name, origin)
	digest.Write(params)
	return fmt.Sprintf("%.12x", digest.Sum(nil)), nil
}

func originOf(data *engine.Data) (string, error) {
	if data.Origin != "" {
		return data.Origin, nil
	}
	extents := make([]hdfsio.Extent, len(data.Records))
	var content []byte
	for i, record := range data.Records {
		if extents[i] = record.Extent; record.Value != nil {
			var err error
			if content, err = codec.Append(content[:0], record.Value); err != nil {
				return "", err
			}
			extents[i] = hdfsio.NewExtent("", 0, content)
		}
	}
	data.Origin = identify(extents)
	return data.Origin, nil
}

// identify hashes each record's length and checksum, which are known without
// reading it. It misses a change to a record with probability 2^-32.
func identify(records []hdfsio.Extent) string {
	digest := sha256.New()
	for _, record := range records {
		fmt.Fprintln(digest, record.Length, record.Checksum)
	}
	return fmt.Sprintf("%x", digest.Sum(nil))
}

// programDigest hashes the executable, so that no build reuses another's checkpoints.
var programDigest = sync.OnceValues(func() ([]byte, error) {
	file, err := os.Open("/proc/self/exe")
	if err != nil {
		name, _ := os.Executable()
		if file, err = os.Open(name); err != nil {
			return nil, fmt.Errorf("reading this program, to tell its checkpoints from another's: %w", err)
		}
	}
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return digest.Sum(nil), errors.Join(err, file.Close())
})
