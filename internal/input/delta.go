package input

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
)

const deltaLog = "_delta_log"

// currentFiles leaves out the files of a Delta table that its latest version does not
// have. It refuses a table whose rows cannot be told from the JSON files of its log.
func currentFiles(ctx context.Context, fsys hdfsio.FS, dir string, files []File) ([]File, error) {
	refuse := func(kind, cause string) error {
		return fault.Inputf("%s is %s, and %s: write its current rows to a folder of plain Parquet", dir, kind, cause)
	}
	if _, err := fsys.Stat(hdfsio.Join(dir, ".hoodie")); err == nil {
		return nil, refuse("a Hudi table", "may hold old rows")
	}
	if slices.ContainsFunc(files, func(s File) bool { return strings.HasSuffix(s.Path, ".metadata.json") }) {
		return nil, refuse("an Iceberg table", "may hold old rows")
	}
	if _, err := fsys.Stat(hdfsio.Join(dir, deltaLog)); err != nil {
		return files, nil //nolint:nilerr // it is a plain folder
	}
	commits, err := matches(fsys, hdfsio.Join(dir, deltaLog), strings.Repeat("[0-9]", 20)+".json")
	if err != nil {
		return nil, err
	}
	live := map[string]bool{}
	for version, commit := range commits {
		if !strings.HasSuffix(commit, fmt.Sprintf("%020d.json", version)) {
			return nil, refuse("a Delta table", "its log no longer has every version")
		}
		err := Read(ctx, fsys, commit, 0, func(log io.Reader) error { return replayCommit(log, dir, live) })
		if err != nil {
			return nil, refuse("a Delta table", "its log cannot be followed ("+err.Error()+")")
		}
	}
	all := len(files)
	files = slices.DeleteFunc(files, func(s File) bool { return !live[filepath.ToSlash(s.Path)] })
	if len(files) != len(live) || len(live) == 0 {
		return nil, refuse("a Delta table", "its log names no files, or some that are not there")
	}
	if len(files) < all {
		files[0].Note = fmt.Sprintf("%s is a Delta table: %d of its %d files are not in the latest version, and are skipped", dir, all-len(files), all)
	}
	return files, nil
}

func replayCommit(log io.Reader, dir string, live map[string]bool) error {
	type file struct {
		Path           string
		DeletionVector *struct{}
	}
	for decoder := json.NewDecoder(log); ; {
		var action struct{ Add, Remove *file }
		if err := decoder.Decode(&action); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		changed := action.Add
		if changed == nil {
			changed = action.Remove
		}
		if changed == nil {
			continue
		}
		name, err := url.PathUnescape(changed.Path)
		switch name = filepath.ToSlash(hdfsio.Join(dir, name)); {
		case err != nil:
			return err
		case changed.DeletionVector != nil:
			return errors.New("it deletes single rows")
		case action.Add != nil:
			live[name] = true
		default:
			delete(live, name)
		}
	}
}
