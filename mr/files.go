package mr

import (
	"cmp"
	"context"
	"errors"
	"reflect"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/partfile"
)

// fileSplit keeps the fields of the formats' records out of the package's promises.
type fileSplit = input.Split

func init() {
	registerSplit[TextSplit]()
	registerSplit[ArrowSplit]()
}

func registerSplit[T ~struct{ fileSplit }]() {
	codec.Register(func(s *T) ([]byte, error) { return codec.Append(nil, struct{ fileSplit }(*s).fileSplit) },
		func(content []byte) (*T, error) {
			value, err := codec.Decode(content, reflect.TypeFor[fileSplit]())
			split, _ := value.(fileSplit)
			return &T{split}, err
		})
}

// fileInput is what the input formats share.
type fileInput[T any] struct {
	path       string
	splitBytes int64
	fs         hdfsio.FS
	// canCut opens a file, and reports whether it can be read from any offset.
	canCut func(hdfsio.FS, input.File) (bool, error)
	record func(input.Split) T
}

func (in fileInput[T]) splits(ctx context.Context) (Dataset[T], error) {
	if _, err := hdfsio.Resolve(in.path); err != nil {
		return Dataset[T]{}, err
	}
	if in.fs == nil {
		mux := hdfsio.NewMux(ctx)
		defer mux.Close() //nolint:errcheck // it only disconnects
		in.fs = mux
	}
	var records []T
	copies, err := input.Keep(ctx, in.fs, in.path, input.WholeFile, func(files []input.File) (err error) {
		records, err = in.cut(files)
		return err
	})
	// A job without output leaves only its marker.
	if err != nil && (!errors.Is(err, input.ErrNoFiles) || !partfile.IsComplete(in.fs, in.path)) {
		return Dataset[T]{}, errors.Join(err, copies.Remove())
	}
	splits := FromValues(records...)
	splits.data.OnRelease = func() { _ = copies.Remove() } // they are in the system's temporary folder
	return splits, nil
}

func (in fileInput[T]) cut(files []input.File) (records []T, err error) {
	var size int64
	for _, file := range files {
		size += file.Size
	}
	length := cmp.Or(max(0, in.splitBytes), input.SplitBytes(size))
	for _, file := range files {
		if file.Size == 0 {
			continue
		}
		ranges := file.Cut(0, length)
		if len(ranges) > 1 || len(files) == 1 { // a lone file may be an archive
			if canCut, err := in.canCut(in.fs, file); err != nil {
				return nil, file.Explain(err)
			} else if !canCut {
				ranges = []input.Range{input.Whole}
			}
		}
		for _, r := range ranges {
			records = append(records, in.record(input.Split{Input: in.path, File: file, Range: r}))
		}
	}
	return records, nil
}

// Output is a folder for records of type T: a TextOutput or an ArrowOutput.
type Output[T any] interface {
	parts(T) (partfile.Parts, error)
}

// Write runs the job and has its tasks write their records. Task i, a reducer
// or in a job without those a map task, writes the file part-i, with i in five
// digits, unless it has no records. The folder also gets an empty _SUCCESS.
//
// The folder appears whole or not at all. It must be absent, empty, or an
// earlier result of this kind, which is replaced only if the job succeeds.
func (j *Job[P, In, Out]) Write(ctx context.Context, e Engine, params *P, input Dataset[In], output Output[Out]) (Counters, error) {
	parts, err := output.parts(*new(Out))
	if err != nil {
		return nil, err
	}
	if parts.Engine = e; parts.FS == nil {
		mux := hdfsio.NewMux(ctx)
		defer mux.Close() //nolint:errcheck // it only disconnects
		parts.FS = mux
	}
	files, counters, err := j.Run(ctx, parts, params, input)
	files.Release()
	return counters, err
}

// register makes a job known, and ready for Write if there is a format for its records.
func register[P any](d *engine.Definition) {
	engine.Register(d)
	switch d.Out {
	case reflect.TypeFor[string]():
		partfile.Register[P](d, writeLines)
	case reflect.TypeFor[Batch]():
		partfile.Register[P](d, writeBatches)
	}
}
