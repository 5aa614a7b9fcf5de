package partfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/paths"
)

// Folder is an engine that runs a job with a Draft on another, and replaces Dir with the job's files.
type Folder struct {
	Engine engine.Engine
	FS     hdfsio.FS
	Dir    string
	// Check refuses a folder whose content must not be replaced.
	Check func(fsys hdfsio.FS, dir string) error
	// Marker, if set, names an empty file that is added to the result.
	Marker string
}

// Run implements engine.Engine. The caller has checked Dir before the work began.
func (f Folder) Run(ctx context.Context, plan *engine.Plan) (_ *engine.Data, _ engine.Counters, err error) {
	f.Dir = hdfsio.Join(paths.FollowLinks(f.Dir))
	parent, base := hdfsio.Split(f.Dir)
	hidden := hdfsio.Join(parent, fmt.Sprintf(".%.100s.%s", base, rand.Text()[:10]))
	draft, inPlace := hidden+".tmp", false
	defer func() { err = errors.Join(err, f.FS.RemoveAll(draft)) }()
	DraftOf(plan.Params).Dir = draft
	plan.Intact = func(earlier *engine.Data) bool {
		inPlace = f.holds(earlier)
		return inPlace
	}
	data, counters, err := f.Engine.Run(ctx, plan)
	if err != nil || inPlace {
		return data, counters, err
	}
	result := hdfsio.Join(draft, "result")
	if err = cmp.Or(f.gather(data, result), f.Check(f.FS, f.Dir), ctx.Err()); err == nil {
		err = f.replace(result, hidden+".old")
	}
	if err != nil {
		data.Release()
		return nil, nil, err
	}
	return data, counters, nil
}

// holds reports whether the folder has just these files, as they were written.
func (f Folder) holds(data *engine.Data) bool {
	files, err := Files(data)
	listed := map[string]bool{}
	for _, file := range files {
		info, err := f.FS.Stat(hdfsio.Join(f.Dir, file.Name))
		if err != nil || info.Size() != file.Size || info.ModTime().UnixNano() != file.Modified {
			return false
		}
		top, _, _ := strings.Cut(file.Name, "/")
		listed[top] = true
	}
	entries, listErr := f.FS.List(f.Dir)
	return err == nil && listErr == nil && len(files) > 0 &&
		!slices.ContainsFunc(entries, func(entry fs.FileInfo) bool { return !listed[entry.Name()] && entry.Name() != f.Marker })
}

func (f Folder) gather(data *engine.Data, dir string) error {
	files, err := Files(data)
	if err == nil {
		err = Move(f.FS, files, dir)
	}
	if err != nil || f.Marker == "" {
		return err
	}
	return hdfsio.WriteFile(f.FS, hdfsio.Join(dir, f.Marker), func(*bufio.Writer) error { return nil })
}

// replace renames the result to Dir. No rename replaces a full folder, so an
// earlier result is first renamed away, and renamed back after a failure.
func (f Folder) replace(result, earlier string) error {
	if _, err := f.FS.Stat(f.Dir); errors.Is(err, fs.ErrNotExist) {
		return f.FS.Rename(result, f.Dir)
	}
	if err := f.FS.Rename(f.Dir, earlier); err != nil {
		return err
	}
	if err := f.FS.Rename(result, f.Dir); err != nil {
		return errors.Join(err, f.FS.Rename(earlier, f.Dir))
	}
	return f.FS.RemoveAll(earlier)
}
