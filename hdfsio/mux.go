package hdfsio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"
	"sync"
)

// Mux is the file system that takes hdfs:// addresses to their cluster and all
// other names to the local disk. It reads Hadoop's configuration, and connects,
// only when it is first given such an address.
//
// An address is hdfs:///path for the cluster that fs.defaultFS names,
// hdfs://nameservice/path or hdfs://host:port/path. Nothing in it is unescaped.
type Mux struct {
	ctx      context.Context
	mu       sync.Mutex
	settings map[string]string
	clusters map[string]*cluster // by hdfs://host
}

// NewMux returns a Mux, which must be closed. Once ctx is done, an operation on
// HDFS is still tried, so that a caller can clean up, but not tried again.
func NewMux(ctx context.Context) *Mux { return &Mux{ctx: ctx, clusters: map[string]*cluster{}} }

// Configure gives settings that replace those of the site files, such as
// dfs.replication. Call it before the first use.
func (m *Mux) Configure(settings map[string]string) { m.settings = maps.Clone(settings) }

// Clusters returns the root of every cluster that an address has named.
func (m *Mux) Clusters() (roots []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, root := range slices.Sorted(maps.Keys(m.clusters)) {
		roots = append(roots, root+"/")
	}
	return roots
}

func (m *Mux) route(name string) FS {
	if !IsHDFS(name) {
		return local{}
	}
	root, _ := splitAddress(name)
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.clusters[root] == nil {
		m.clusters[root] = &cluster{ctx: m.ctx, host: root[len(scheme):], settings: m.settings}
	}
	return m.clusters[root]
}

// Close ends the connections to HDFS.
func (m *Mux) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range m.clusters {
		c.disconnect()
	}
	return nil
}

// Open implements FS.
func (m *Mux) Open(name string, offset int64) (io.ReadCloser, error) {
	return m.route(name).Open(name, offset)
}

// Create implements FS.
func (m *Mux) Create(name string) (io.WriteCloser, error) { return m.route(name).Create(name) }

// Stat implements FS.
func (m *Mux) Stat(name string) (fs.FileInfo, error) { return m.route(name).Stat(name) }

// List implements FS.
func (m *Mux) List(dir string) ([]fs.FileInfo, error) { return m.route(dir).List(dir) }

// MkdirAll implements FS.
func (m *Mux) MkdirAll(dir string) error { return m.route(dir).MkdirAll(dir) }

// RemoveAll implements FS.
func (m *Mux) RemoveAll(name string) error { return m.route(name).RemoveAll(name) }

// Rename implements FS. Both names must be on one file system, spelled alike.
func (m *Mux) Rename(from, to string) error {
	if m.route(from) != m.route(to) {
		return &fs.PathError{Op: "rename", Path: from, Err: errors.New(to + " is on another file system")}
	}
	return m.route(from).Rename(from, to)
}
