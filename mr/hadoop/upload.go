package hadoop

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"weak"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// findProgram returns the file that containers are to run.
func findProgram(name string) (string, error) {
	if name == "" {
		if runtime.GOOS != "linux" {
			return "", fault.Inputf("containers cannot run a program for %s: build it with GOOS=linux too, and name that as the task program", runtime.GOOS)
		}
		return "/proc/self/exe", nil // still this program if its file is replaced
	}
	file, err := os.Open(name)
	if err != nil {
		return "", fault.Inputf("the task program: %w", err)
	}
	magic := make([]byte, 4)
	if _, err := io.ReadFull(file, magic); errors.Join(err, file.Close()) != nil || !bytes.Equal(magic, []byte("\x7fELF")) {
		return "", fault.Inputf("the task program %s is not a Linux program: build it with GOOS=linux", name)
	}
	return name, nil
}

func (e *Engine) programPath() string { return hdfsio.Join(e.dir, "kerf-task") }

// prepareFolder makes the engine's folder and ships the program, unless that is done.
// The folder will hold the input's data, so only its owner may enter it.
func (e *Engine) prepareFolder(ctx context.Context) error {
	if e.hasProgram {
		return nil
	}
	if err := e.fs.MkdirAll(e.dir); err != nil {
		return fmt.Errorf("making the engine's folder: %w", err)
	}
	e.folders++
	err := e.request(ctx, "hide", map[string]string{"folder": e.dir}, ignore)
	if err == nil {
		err = e.uploadProgram()
	}
	e.hasProgram = err == nil
	return err
}

func (e *Engine) uploadProgram() error {
	return hdfsio.WriteFile(e.fs, e.programPath(), func(w *bufio.Writer) error {
		file, err := os.Open(e.options.Program)
		if err != nil {
			return err
		}
		_, err = io.Copy(w, file)
		return errors.Join(err, file.Close())
	})
}

// onCluster returns where on HDFS a data set's records are. Those that are in
// memory or on the driver's disk are uploaded once, and stay until it is released.
func (e *Engine) onCluster(ctx context.Context, data *engine.Data) ([]hdfsio.Extent, error) {
	key := weak.Make(data)
	if extents, done := e.uploads[key]; done {
		return extents, nil
	}
	dir := e.newPath("upload")
	extents, err := data.CopyTo(ctx, e.fs, dir, hdfsio.IsHDFS)
	if err != nil {
		return nil, err
	}
	e.uploads[key] = extents
	data.AlsoOnRelease(func() { e.discard(dir) })
	return extents, nil
}

// discard removes a folder early. If that fails, Close removes it.
func (e *Engine) discard(dir string) { _ = e.fs.RemoveAll(dir) }
