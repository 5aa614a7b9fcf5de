package partfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"regexp"
	"slices"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/paths"
)

const (
	successMarker = "_SUCCESS"
	writerSuffix  = " to files"
)

// Format writes to a file the records that produce emits.
type Format func(w io.Writer, produce func(emit func(any)) error) error

// writerParams are those of the job that Register derives.
type writerParams[P any] struct {
	Draft
	Extension string
	Params    *P
}

func (w *writerParams[P]) set(extension string, params any) {
	w.Extension, w.Params = extension, params.(*P)
}

// Register lets Parts run a job whose parameters are a P. It registers a second job, whose
// tasks write their records to a file each, since engines pass on only a name and parameters.
func Register[P any](job *engine.Definition, write Format) {
	own := func(p any) any { return p.(*writerParams[P]).Params }
	toFile := func(t *engine.Task, p any, emitFile func(any), produce func(emit func(any)) error) error {
		params := p.(*writerParams[P])
		name, rows := fmt.Sprintf("part-%05d%s", t.Index, params.Extension), int64(0)
		file, err := params.Write(t.FS, name, func(w *bufio.Writer) error {
			return format.Compress(w, name, func(w io.Writer) error {
				return write(w, func(emit func(any)) error {
					return produce(func(record any) { rows++; emit(record) })
				})
			})
		})
		if file.Rows = rows; err == nil && rows > 0 { // Hadoop does not even start a reducer without input
			emitFile(file)
		}
		return err
	}
	writer := &engine.Definition{
		Name: job.Name + writerSuffix, Hidden: true,
		Params: reflect.TypeFor[writerParams[P]](), In: job.In, Mid: job.Mid, Out: reflect.TypeFor[File](),
		RecordsPerTask: func(p any) int { return job.RecordsPerTask(own(p)) },
	}
	if job.MapMemory != nil {
		writer.MapMemory = func(p any) int64 { return job.MapMemory(own(p)) }
	}
	if job.ReduceMemory != nil {
		writer.ReduceMemory = func(p any) int64 { return job.ReduceMemory(own(p)) }
	}
	if job.Reduce == nil {
		writer.Map = func(t *engine.Task, p any, split []engine.Record, emit func(string, any)) error {
			return toFile(t, p, func(file any) { emit("", file) }, func(emit func(any)) error {
				return job.Map(t, own(p), split, func(_ string, record any) { emit(record) })
			})
		}
	} else {
		writer.Combines, writer.AroundReducer = job.Combines, toFile
		writer.MapSorted = func(t *engine.Task, p any, split []engine.Record, shuffle engine.Shuffle) error {
			return job.MapSorted(t, own(p), split, shuffle)
		}
		writer.Reducers = func(p any) int { return job.Reducers(own(p)) }
		writer.Partition = func(p any, key string, reducers int) int { return job.Partition(own(p), key, reducers) }
		writer.Reduce = func(t *engine.Task, p any, key string, next func() (any, bool), emit func(any)) error {
			return job.Reduce(t, own(p), key, next, emit)
		}
	}
	engine.Register(writer)
}

// Parts is an engine that runs a job on another, and replaces Dir with a file for
// each task that has output, and _SUCCESS. The records that it returns are those Files.
type Parts struct {
	Engine engine.Engine
	FS     hdfsio.FS
	Dir    string
	// Extension ends the files' names, and chooses their compression.
	Extension string
}

// Run implements engine.Engine.
func (p Parts) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, engine.Counters, error) {
	if err := p.checkPaths(plan.Input); err != nil {
		return nil, nil, err
	}
	writing := *plan
	writing.Job = engine.Lookup(plan.Job.Name + writerSuffix)
	writing.Params = reflect.New(writing.Job.Params).Interface()
	writing.Params.(interface{ set(string, any) }).set(p.Extension, plan.Params)
	return Folder{Engine: p.Engine, FS: p.FS, Dir: p.Dir, Check: CheckParts, Marker: successMarker}.Run(ctx, &writing)
}

func (p Parts) checkPaths(records *engine.Data) error {
	if p.Dir == "" {
		return fault.Inputf("the output has no name: give a folder")
	}
	all, last := []paths.Path{paths.Folder("the output", p.Dir, CheckParts)}, ""
	for _, record := range records.Records {
		if split := input.SplitOf(record.Value); split != nil && split.Input != last {
			last, all = split.Input, append(all, paths.LaterInput("the input", split.Input))
			if dir, _ := hdfsio.Split(last); last != "-" && paths.Same(dir, p.Dir) {
				return fault.Inputf("the output %s holds the input %s: choose another folder", p.Dir, last)
			}
		}
	}
	if err := paths.CheckNames(all); err != nil {
		return err
	}
	return paths.Check(p.FS, all)
}

var partName = regexp.MustCompile(`^(part-\d{5,}(\.gz|\.zst|\.arrow)?|` + successMarker + `)$`)

// CheckParts refuses a dir that has anything other than an earlier result of Parts.
func CheckParts(fsys hdfsio.FS, dir string) error {
	info, err := fsys.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	refusal := fault.Inputf("%s exists and is not only a job's part files with %s, so it is left alone: choose another name", dir, successMarker)
	if _, base := hdfsio.Split(dir); err != nil || !info.IsDir() || base == "." {
		return refusal
	}
	entries, err := fsys.List(dir)
	foreign := func(entry fs.FileInfo) bool { return !entry.Mode().IsRegular() || !partName.MatchString(entry.Name()) }
	if len(entries) > 0 && (!IsComplete(fsys, dir) || slices.ContainsFunc(entries, foreign)) {
		return refusal
	}
	return err
}

// IsComplete reports whether dir has _SUCCESS.
func IsComplete(fsys hdfsio.FS, dir string) bool {
	_, err := fsys.Stat(hdfsio.Join(dir, successMarker))
	return err == nil
}
