package hdfsio

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
)

// WriteFile writes a file under a hidden name and renames it once write has
// returned nil. After a failure, a file that had the name is as it was.
// The writer is buffered, and WriteFile reports its errors even if write does not.
func WriteFile(fsys FS, name string, write func(*bufio.Writer) error) error {
	draft := draftName(name)
	err := writeDraft(fsys, draft, write)
	if err == nil {
		err = fsys.Rename(draft, name)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("writing %s: %w", name, err), fsys.RemoveAll(draft))
	}
	return nil
}

func draftName(name string) string {
	dir, base := Split(name)
	return Join(dir, fmt.Sprintf(".%.100s.%s.tmp", base, rand.Text()[:10]))
}

func writeDraft(fsys FS, name string, write func(*bufio.Writer) error) error {
	file, err := fsys.Create(name)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<18)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	// Without this a power cut could leave the new name on an empty file.
	if durable, ok := file.(interface{ Sync() error }); ok && err == nil {
		err = durable.Sync()
	}
	return errors.Join(err, file.Close())
}

// ReadFile returns a whole file.
func ReadFile(fsys FS, name string) ([]byte, error) {
	file, err := fsys.Open(name, 0)
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(file)
	return content, errors.Join(err, file.Close())
}
