package hadoop

import (
	"bufio"
	"fmt"
	"reflect"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
)

// The files in a job's folder. Driver and tasks are one program, so they need no version.
const (
	specFile     = "kerf-spec" // this and paramsFile reach a container through the distributed cache
	paramsFile   = "kerf-params"
	manifestsDir = "receipts"
	badInputDir  = "refused" // exists once a map task has met bad input
	errorsDir    = "errors"  // the bridge writes why each failed attempt failed
)

const (
	mapPhase    = "map"
	reducePhase = "reduce"
)

// jobSpec is what the driver tells a job's tasks.
type jobSpec struct {
	Job           string
	Dir           string
	Input         []hdfsio.Extent
	OutputDir     string
	MapBundles    [][]int // the tasks of each
	ReduceBundles int
	Cores         int
	Memory        int64
}

// manifest is what a successful attempt at a bundle tells the driver.
type manifest struct {
	Tasks   []taskResult
	Retried bool
}

type taskResult struct {
	Index    int
	Output   []hdfsio.Extent
	Counters []counter
	// InputError is the task's error about bad input. Hadoop would retry a failed
	// attempt, so the attempt succeeds and reports the error in its manifest.
	InputError string
}

type counter struct {
	Name  string
	Count int64
}

func manifestPath(dir, phase string, bundle int) string {
	return hdfsio.Join(dir, manifestsDir, fmt.Sprintf("%s-%d", phase, bundle))
}

func writeValue[T any](fsys hdfsio.FS, name string, value T) error {
	content, err := codec.Append(nil, value)
	if err != nil {
		return err
	}
	return hdfsio.WriteFile(fsys, name, func(w *bufio.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func readValue[T any](fsys hdfsio.FS, name string) (T, error) {
	content, err := hdfsio.ReadFile(fsys, name)
	var value any
	if err == nil {
		value, err = codec.Decode(content, reflect.TypeFor[T]())
	}
	typed, _ := value.(T)
	return typed, err
}
