package engine

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"sync"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/memory"
)

// Data is a data set: a list of records of one type, each in memory or in a file.
type Data struct {
	Type    reflect.Type
	Records []Record
	// Origin, if not empty, identifies the content, so that it need not be read to be recognised.
	Origin string
	// OnRelease, if not nil, frees the memory and the files.
	OnRelease func()

	release sync.Once
}

// Release frees the data set, which must not be used again.
func (d *Data) Release() {
	d.release.Do(func() {
		if d.OnRelease != nil {
			d.OnRelease()
		}
		d.Records = nil
	})
}

// Record is one value of a data set.
type Record struct {
	Value  any // nil if the value is stored
	FS     hdfsio.FS
	Extent hdfsio.Extent
}

// Load returns the record's value, which has type t.
func (r Record) Load(t reflect.Type) (any, error) {
	if r.Value != nil {
		return r.Value, nil
	}
	memory.MakeRoom(3 * r.Extent.Length) // as stored, as decoded, and what is made of it
	content, err := r.Extent.Read(r.FS)
	if err != nil {
		return nil, err
	}
	value, err := codec.Decode(content, t)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Extent.Path, err)
	}
	return value, nil
}

// RecordFile appends records to a file, which it creates on first use. The
// records can be loaded once it is closed. Its first error is kept for Close.
type RecordFile struct {
	FS   hdfsio.FS
	Path string

	file    io.WriteCloser
	pending []byte
	written int64
	err     error
}

const recordFileBuffer = 1 << 16

// Append stores a value.
func (f *RecordFile) Append(value any) Record {
	if f.err != nil {
		return Record{}
	}
	start := len(f.pending)
	memory.MakeRoom(2 * codec.Size(value))
	if f.pending, f.err = codec.Append(f.pending, value); f.err != nil {
		return Record{}
	}
	return Record{FS: f.FS, Extent: f.finishRecord(start)}
}

// AppendBytes stores bytes as they are.
func (f *RecordFile) AppendBytes(content []byte) hdfsio.Extent {
	start := len(f.pending)
	if len(content) < recordFileBuffer {
		f.pending = append(f.pending, content...)
		return f.finishRecord(start)
	}
	// A large record is written from where it is, after what is pending.
	f.open()
	f.flush()
	buffer := f.pending
	f.pending = content
	extent := f.finishRecord(0)
	f.pending = buffer
	return extent
}

func (f *RecordFile) finishRecord(start int) hdfsio.Extent {
	extent := hdfsio.NewExtent(f.Path, f.written+int64(start), f.pending[start:])
	f.open()
	if len(f.pending) >= recordFileBuffer {
		f.flush()
	}
	return extent
}

func (f *RecordFile) open() {
	if f.file == nil && f.err == nil {
		if file, err := f.FS.Create(f.Path); err != nil {
			f.err = err
		} else {
			f.file = file
		}
	}
}

func (f *RecordFile) flush() {
	if f.err == nil && len(f.pending) > 0 {
		_, f.err = f.file.Write(f.pending)
	}
	f.written += int64(len(f.pending))
	f.pending = f.pending[:0]
}

// Size returns the number of bytes appended.
func (f *RecordFile) Size() int64 { return f.written + int64(len(f.pending)) }

// Close finishes the file and returns the first error in writing it.
func (f *RecordFile) Close() error {
	f.flush()
	if f.file != nil {
		f.err = errors.Join(f.err, f.file.Close())
	}
	f.file, f.pending = nil, nil
	return f.err
}

// DataOf returns the Data behind an mr.Dataset, or nil for the zero one. Package
// mr sets it, so that it need not export a method for this.
var DataOf func(dataset any) *Data
