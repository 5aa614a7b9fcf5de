// Package dataset stores a job's output in a folder, for a checkpoint or for
// the user:
//
//	dataset.json    the Manifest; it is written last, and commits the rest
//	data-XXXXXXXX/  files of records, as package codec encodes them
//
// Each write has a data folder of its own, so one that fails, or a task that
// outlives its driver, cannot harm another.
package dataset

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"regexp"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

const (
	version      = 1
	manifestFile = "dataset.json"
)

// Manifest describes a stored data set.
type Manifest struct {
	Version int `json:"version"`
	// Type is the records' Go type, and Layout a hash of its fields, since records carry no field names.
	Type     string          `json:"type"`
	Layout   string          `json:"layout"`
	Counters engine.Counters `json:"counters"`
	Folder   string          `json:"folder"`
	// Records have paths relative to Folder in the file, and full paths in memory.
	Records []hdfsio.Extent `json:"records"`

	fs  hdfsio.FS
	dir string
}

func isDataFolder(name string) bool {
	matched, _ := regexp.MatchString(`^data-[A-Z2-7]{8}$`, name)
	return matched
}

// Draft is a data set that is being written.
type Draft struct {
	fs          hdfsio.FS
	dir, folder string
}

// Begin starts a data set in dir. One that is there stays until Commit.
func Begin(fsys hdfsio.FS, dir string) Draft { return Draft{fsys, dir, "data-" + rand.Text()[:8]} }

// Dir returns the folder whose files Commit takes as they are.
func (d Draft) Dir() string { return hdfsio.Join(d.dir, d.folder) }

// Commit stores the data set, and removes the one that it replaces.
func (d Draft) Commit(ctx context.Context, data *engine.Data, counters engine.Counters) (*Manifest, error) {
	extents, err := data.CopyTo(ctx, d.fs, d.Dir(), func(path string) bool {
		dir, _ := hdfsio.Split(path)
		return dir == d.Dir()
	})
	if err != nil {
		return nil, errors.Join(err, d.Discard())
	}
	m := &Manifest{Version: version, Type: data.Type.String(), Layout: layoutOf(data.Type), Counters: counters, Folder: d.folder, Records: extents, fs: d.fs, dir: d.dir}
	for i := range extents {
		_, extents[i].Path = hdfsio.Split(extents[i].Path)
	}
	if err := hdfsio.WriteFile(d.fs, hdfsio.Join(d.dir, manifestFile), func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(m) }); err != nil {
		return nil, errors.Join(err, d.Discard())
	}
	d.removeOlder()
	return m, m.resolve()
}

// Discard removes what was written for the draft.
func (d Draft) Discard() error { return d.fs.RemoveAll(d.Dir()) }

// removeOlder removes earlier data folders. One that stays only wastes space.
func (d Draft) removeOlder() {
	entries, _ := d.fs.List(d.dir)
	for _, entry := range entries {
		if entry.Name() != d.folder && isDataFolder(entry.Name()) {
			_ = d.fs.RemoveAll(hdfsio.Join(d.dir, entry.Name()))
		}
	}
}

// CheckPlace refuses a path at which there is something other than a data set.
func CheckPlace(fsys hdfsio.FS, dir string) error {
	entries, err := fsys.List(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fault.Inputf("a data set is a folder, which %s cannot be: %w", dir, err)
	}
	for _, entry := range entries {
		name := entry.Name()
		if name == manifestFile {
			_, err = Open(fsys, dir)
		}
		if err != nil || name != manifestFile && !isDataFolder(name) && !strings.HasPrefix(name, ".") {
			return fault.Inputf("%s has files that are not of a data set, such as %s: name a new folder", dir, name)
		}
	}
	return nil
}

// Exists reports whether dir has a manifest.
func Exists(fsys hdfsio.FS, dir string) bool {
	_, err := fsys.Stat(hdfsio.Join(dir, manifestFile))
	return err == nil
}

// Open reads a data set's manifest.
func Open(fsys hdfsio.FS, dir string) (*Manifest, error) {
	name := hdfsio.Join(dir, manifestFile)
	content, err := hdfsio.ReadFile(fsys, name)
	if err != nil {
		return nil, err
	}
	m := &Manifest{fs: fsys, dir: dir}
	err = json.Unmarshal(content, m)
	if m.Version > version {
		return nil, fault.Inputf("%s has version %d, but this kerf reads only %d: use a newer one", name, m.Version, version)
	}
	if err == nil {
		err = m.resolve()
	}
	if err != nil {
		return nil, fault.Inputf("%s is %w: %w", name, hdfsio.ErrDamaged, err)
	}
	return m, nil
}

func (m *Manifest) resolve() error {
	if m.Version != version || !isDataFolder(m.Folder) {
		return errors.New("it lacks its version or its folder")
	}
	for i, record := range m.Records {
		if record.Path == "" || strings.ContainsAny(record.Path, `/\`) || record.Path[0] == '.' {
			return fmt.Errorf("%q is not the name of a file", record.Path)
		}
		m.Records[i].Path = hdfsio.Join(m.dir, m.Folder, record.Path)
	}
	return nil
}

// Holds reports whether the records are of type t.
func (m *Manifest) Holds(t reflect.Type) bool {
	return m.Type == t.String() && m.Layout == layoutOf(t) || renamedLayouts[m.Layout] == encodingOf(t)
}

// Data returns the records, which must be of type t. Releasing them removes nothing.
func (m *Manifest) Data(t reflect.Type) *engine.Data { return engine.StoredData(t, m.fs, m.Records) }

// Verify finds damage. On the local disk it reads every record. HDFS keeps
// checksums and copies of its own, so there it looks only at the files' sizes.
func (m *Manifest) Verify() error {
	sizes := map[string]int64{}
	for _, record := range m.Records {
		if hdfsio.IsHDFS(record.Path) {
			sizes[record.Path] = max(sizes[record.Path], record.Offset+record.Length)
		} else if _, err := record.Read(m.fs); err != nil {
			return err
		}
	}
	for path, size := range sizes {
		if _, err := (hdfsio.Extent{Path: path, Offset: size}).Read(m.fs); err != nil {
			return err
		}
	}
	return nil
}
