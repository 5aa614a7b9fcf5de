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
	orderFile   = "order"
	receiptsDir = "receipts"
	refusedDir  = "refused" // exists once a map task has met bad input
	errorsDir   = "errors"  // the bridge writes why each failed attempt failed
)

const (
	mapPhase    = "map"
	reducePhase = "reduce"
)

// order is what the driver tells a job's tasks.
type order struct {
	Job           string
	Params        []byte
	Input         []hdfsio.Extent
	OutputDir     string
	MapBundles    int
	ReduceBundles int
	Cores         int
	Memory        int64
}

// receipt is what a successful attempt at a bundle tells the driver.
type receipt struct {
	Tasks   []taskResult
	Retried bool
}

type taskResult struct {
	Index    int
	Output   []hdfsio.Extent
	Counters []counter
	// Refusal is the task's error about bad input. Hadoop would repeat a failed
	// attempt, so that error travels in the receipt of a successful one.
	Refusal string
}

type counter struct {
	Name  string
	Count int64
}

func receiptPath(dir, phase string, bundle int) string {
	return hdfsio.Join(dir, receiptsDir, fmt.Sprintf("%s-%d", phase, bundle))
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
