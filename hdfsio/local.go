package hdfsio

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Local returns the machine's own file system.
func Local() FS { return local{} }

type local struct{}

func (local) Open(name string, offset int64) (io.ReadCloser, error) {
	file, err := os.Open(plain(name))
	if err != nil {
		return nil, err
	}
	if offset > 0 { // a pipe cannot seek, even to its start
		if _, err := file.Seek(offset, io.SeekStart); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return file, nil
}

func (l local) Create(name string) (io.WriteCloser, error) {
	if err := l.MkdirAll(filepath.Dir(plain(name))); err != nil {
		return nil, err
	}
	return os.OpenFile(plain(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (local) Stat(name string) (fs.FileInfo, error) { return os.Stat(plain(name)) }

// List reads the folder again if an entry goes while it is being described, or
// one that was only renamed would be missing under both of its names.
func (local) List(dir string) ([]fs.FileInfo, error) {
	const rereads = 3
	for reread := 0; ; reread++ {
		entries, err := os.ReadDir(plain(dir))
		if err != nil {
			return nil, err
		}
		infos := make([]fs.FileInfo, 0, len(entries))
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil {
				infos = append(infos, info)
			} else if !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
		}
		if len(infos) == len(entries) || reread == rereads {
			return infos, nil
		}
	}
}

func (local) MkdirAll(dir string) error    { return os.MkdirAll(plain(dir), 0o777) }
func (local) Rename(from, to string) error { return os.Rename(plain(from), plain(to)) }
func (local) RemoveAll(name string) error  { return os.RemoveAll(plain(name)) }
