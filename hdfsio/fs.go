// Package hdfsio reads and writes kerf's files, on local disk or HDFS, through
// one interface. Whatever it stores carries a length and a checksum that are
// verified before a byte is parsed, and appears under its name whole or not at all.
package hdfsio

import (
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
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

const scheme = "hdfs://"

// IsHDFS reports whether name is an hdfs:// address.
func IsHDFS(name string) bool { return strings.HasPrefix(name, scheme) }

// splitAddress cuts hdfs://host/a/b into hdfs://host and /a/b.
func splitAddress(name string) (root, rest string) {
	host, rest, _ := strings.Cut(name[len(scheme):], "/")
	return scheme + host, "/" + rest
}

// Join appends names to a local path or an hdfs:// address.
func Join(dir string, names ...string) string {
	if !IsHDFS(dir) {
		return filepath.Join(dir, filepath.Join(names...))
	}
	root, rest := splitAddress(dir)
	return root + path.Join(rest, path.Join(names...))
}

// Split returns the folder and the last name of a local path or an hdfs:// address.
func Split(name string) (dir, base string) {
	if !IsHDFS(name) {
		name = filepath.Clean(name)
		return filepath.Dir(name), filepath.Base(name)
	}
	root, rest := splitAddress(name)
	rest = path.Clean(rest)
	return root + path.Dir(rest), path.Base(rest)
}
