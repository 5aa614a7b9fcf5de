// Package faultfs wraps a file system so that a test can make chosen operations fail.
package faultfs

import (
	"io"
	"io/fs"

	"github.com/kerf/kerf/hdfsio"
)

// Op names an operation that can be made to fail.
type Op string

// The methods of hdfsio.FS, and of the files that it opens and creates.
const (
	Open      Op = "open"
	Read      Op = "read"
	Create    Op = "create"
	Write     Op = "write"
	Close     Op = "close"
	Stat      Op = "stat"
	List      Op = "list"
	MkdirAll  Op = "mkdir"
	Rename    Op = "rename"
	RemoveAll Op = "remove"
)

// Wrap returns a file system that calls inject before each operation, from any
// goroutine, and fails with its error if it returns one. A failed write leaves
// half of its bytes in the file, as a full disk would.
func Wrap(inner hdfsio.FS, inject func(op Op, name string) error) hdfsio.FS {
	return &faulty{inner, inject}
}

type faulty struct {
	inner  hdfsio.FS
	inject func(op Op, name string) error
}

func (f *faulty) check(op Op, name string) error {
	if err := f.inject(op, name); err != nil {
		return &fs.PathError{Op: string(op), Path: name, Err: err}
	}
	return nil
}

func (f *faulty) Open(name string, offset int64) (io.ReadCloser, error) {
	if err := f.check(Open, name); err != nil {
		return nil, err
	}
	file, err := f.inner.Open(name, offset)
	if err != nil {
		return nil, err
	}
	return &reader{file, f, name}, nil
}

func (f *faulty) Create(name string) (io.WriteCloser, error) {
	if err := f.check(Create, name); err != nil {
		return nil, err
	}
	file, err := f.inner.Create(name)
	if err != nil {
		return nil, err
	}
	return &writer{file, f, name}, nil
}

func (f *faulty) Stat(name string) (fs.FileInfo, error) {
	if err := f.check(Stat, name); err != nil {
		return nil, err
	}
	return f.inner.Stat(name)
}

func (f *faulty) List(dir string) ([]fs.FileInfo, error) {
	if err := f.check(List, dir); err != nil {
		return nil, err
	}
	return f.inner.List(dir)
}

func (f *faulty) MkdirAll(dir string) error {
	if err := f.check(MkdirAll, dir); err != nil {
		return err
	}
	return f.inner.MkdirAll(dir)
}

func (f *faulty) Rename(from, to string) error {
	if err := f.check(Rename, to); err != nil {
		return err
	}
	return f.inner.Rename(from, to)
}

func (f *faulty) RemoveAll(name string) error {
	if err := f.check(RemoveAll, name); err != nil {
		return err
	}
	return f.inner.RemoveAll(name)
}

type reader struct {
	io.ReadCloser
	fs   *faulty
	name string
}

func (r *reader) Read(p []byte) (int, error) {
	if err := r.fs.check(Read, r.name); err != nil {
		return 0, err
	}
	return r.ReadCloser.Read(p)
}

type writer struct {
	io.WriteCloser
	fs   *faulty
	name string
}

func (w *writer) Write(p []byte) (int, error) {
	if err := w.fs.check(Write, w.name); err != nil {
		n, _ := w.WriteCloser.Write(p[:len(p)/2])
		return n, err
	}
	return w.WriteCloser.Write(p)
}

func (w *writer) Close() error {
	if err := w.WriteCloser.Close(); err != nil {
		return err
	}
	return w.fs.check(Close, w.name)
}
