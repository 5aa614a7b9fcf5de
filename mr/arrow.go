package mr

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/util"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/partfile"
)

// Batch is an Arrow record batch as a record, a shuffled value or a parameter.
// Do not release one that has been emitted: leave it to the garbage collector.
type Batch struct{ arrow.Record }

func init() {
	codec.Register(encodeBatch, decodeBatch)
	codec.RegisterSize(util.TotalRecordSize)
}

func encodeBatch(b *Batch) ([]byte, error) {
	if b.Record == nil {
		return nil, nil
	}
	var stream bytes.Buffer
	w := ipc.NewWriter(&stream, ipc.WithSchema(b.Schema()))
	err := errors.Join(w.Write(b.Record), w.Close())
	return stream.Bytes(), err
}

func decodeBatch(stream []byte) (b *Batch, err error) {
	if b = new(Batch); len(stream) == 0 {
		return b, nil
	}
	r, err := ipc.NewReader(bytes.NewReader(stream))
	if err == nil {
		b.Record, err = r.Read()
	}
	return b, err
}

// ArrowInput is the record batches of Arrow IPC files or streams. Its fields are as in TextInput.
type ArrowInput struct {
	Path       string
	SplitBytes int64
	FS         hdfsio.FS
}

// Splits lists the files and cuts them into a job's input. The caller releases it.
func (in ArrowInput) Splits(ctx context.Context) (Dataset[ArrowSplit], error) {
	canCut := func(fsys hdfsio.FS, file input.File) (bool, error) {
		_, err := openArrow(ctx, fsys, file)
		return true, err
	}
	return fileInput[ArrowSplit]{in.Path, in.SplitBytes, in.FS, canCut, func(s input.Split) ArrowSplit { return ArrowSplit{s} }}.splits(ctx)
}

func openArrow(ctx context.Context, fsys hdfsio.FS, file input.File) (*columnar.File, error) {
	table, err := file.OpenColumns(ctx, fsys)
	if err == nil && (table == nil || table.Format() != "Arrow") {
		return nil, fault.Inputf("it is not an Arrow IPC file or stream: name only such files, which must not be compressed as a whole")
	}
	return table, err
}

// ArrowSplit is a record that stands for some batches of one file.
type ArrowSplit struct{ fileSplit }

// Name returns the file's path, which is the same on every engine.
func (s ArrowSplit) Name() string { return s.File.Name }

// Location returns the stretch of a file that the task reads, for an engine to run it nearby.
func (s ArrowSplit) Location() hdfsio.Extent { return s.File.Extent(s.Range) }

// Batches yields the batches, which stay valid. If they cannot be read, it ends early and the task fails.
func (s ArrowSplit) Batches(t *Task) iter.Seq[Batch] {
	return func(yield func(Batch) bool) {
		table, err := openArrow(t.Context(), t.FS(), s.File)
		if at := s.Location(); err == nil {
			err = table.Batches(at.Offset, at.Offset+at.Length, func(record arrow.Record) bool { return yield(Batch{record}) })
		}
		if err != nil {
			t.attempt.Fail(s.File.Explain(err))
		}
	}
}

// ArrowOutput is a folder of Arrow IPC files, whose names end in .arrow. The
// batches of one task must have one schema. Its fields are as in TextOutput.
type ArrowOutput struct {
	Dir string
	FS  hdfsio.FS
}

func (o ArrowOutput) parts(Batch) (partfile.Parts, error) { //nolint:unparam // it implements Output
	return partfile.Parts{FS: o.FS, Dir: o.Dir, Extension: ".arrow"}, nil
}

func writeBatches(w io.Writer, produce func(emit func(any)) error) error {
	var file *ipc.FileWriter
	var failure error
	err := produce(func(record any) {
		batch := record.(Batch)
		if file == nil && failure == nil {
			file, failure = columnar.NewBatchWriter(w, batch.Schema())
		}
		if failure == nil {
			failure = file.Write(batch.Record)
		}
	})
	if err = cmp.Or(err, failure); err != nil || file == nil {
		return err
	}
	return file.Close()
}
