// Package partfile lets tasks write the files of a result, and commits them whole.
//
// An attempt writes each file under a random name in a draft folder, and emits a
// File that says what it is to be called. Engines keep the records of one
// successful attempt for each task, so the driver renames just those files, and
// repeated or overlapping attempts never meet.
package partfile

import (
	"bufio"
	"crypto/rand"
	"reflect"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// Draft is embedded in the parameters of a job whose tasks write files, and whose records are Files.
type Draft struct{ Dir string }

func (d *Draft) draft() *Draft { return d }

// DraftOf returns the Draft in a job's parameters, or nil.
func DraftOf(params any) *Draft {
	if writing, ok := params.(interface{ draft() *Draft }); ok {
		return writing.draft()
	}
	return nil
}

// File is a file that an attempt has written.
type File struct {
	Name string // in the result; it may start with a folder
	Path string // in the draft
	// Size and Modified outlast a rename, so a resumed run can recognise its result.
	Size, Modified int64
	Rows           int64 // for the job to set
}

// Write writes a file that is to have that name in the result.
func (d *Draft) Write(fsys hdfsio.FS, name string, fill func(*bufio.Writer) error) (File, error) {
	if d.Dir == "" {
		return File{}, fault.Inputf("this job writes files for its command to commit: run that command")
	}
	path := hdfsio.Join(d.Dir, rand.Text())
	if err := hdfsio.WriteFile(fsys, path, fill); err != nil {
		return File{}, err
	}
	info, err := fsys.Stat(path)
	if err != nil {
		return File{}, err
	}
	return File{Name: name, Path: path, Size: info.Size(), Modified: info.ModTime().UnixNano()}, nil
}

// Files returns the records of a job that has a Draft.
func Files(data *engine.Data) ([]File, error) {
	files := make([]File, len(data.Records))
	for i, record := range data.Records {
		value, err := record.Load(reflect.TypeFor[File]())
		if err != nil {
			return nil, err
		}
		files[i] = value.(File)
	}
	return files, nil
}

// Move gives the files their names in dir.
func Move(fsys hdfsio.FS, files []File, dir string) error {
	made := ""
	for _, file := range files {
		path := hdfsio.Join(dir, file.Name)
		if parent, _ := hdfsio.Split(path); parent != made {
			if err := fsys.MkdirAll(parent); err != nil {
				return err
			}
			made = parent
		}
		if err := fsys.Rename(file.Path, path); err != nil {
			return err
		}
	}
	return nil
}
