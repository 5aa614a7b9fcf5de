// Package hdfsio reads and writes kerf's files, on local disk or HDFS, through
// one interface. Whatever it stores carries a length and a checksum that are
// verified before a byte is parsed, and appears under its name whole or not at all.
package hdfsio

import (
	"io"
	"io/fs"
)

// FS is a file system. Its methods are safe for concurrent use. Their errors
// name the path, and match fs.ErrNotExist, fs.ErrExist and fs.ErrPermission
// where those apply.
type FS interface {
	// Open reads a file forwards from an offset.
	Open(name string, offset int64) (io.ReadCloser, error)
	// Create makes a new file, and the folders above it. It fails if the file
	// exists. The content is certain to be readable only after Close.
	Create(name string) (io.WriteCloser, error)
	// Stat describes a file or folder.
	Stat(name string) (fs.FileInfo, error)
	// List describes a folder's entries, in order of name.
	List(dir string) ([]fs.FileInfo, error)
	// MkdirAll makes a folder and those above it.
	MkdirAll(dir string) error
	// Rename moves a file or folder in one step. It replaces a file, but
	// fails on a folder that is not empty.
	Rename(from, to string) error
	// RemoveAll removes a file or a whole folder. A missing one is no error.
	RemoveAll(name string) error
}
