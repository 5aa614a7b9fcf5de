package input

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("a bug") }

func TestPanicWhileReadingAheadKeepsItsStack(t *testing.T) {
	err := readAhead(panickingReader{}, func(text io.Reader) error {
		_, err := format.ParseEdges(text, &format.Layout{Separator: ' ', To: 1, Weight: -1}, 8, func(*format.Edges) {})
		return err
	})
	if err == nil || errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "panickingReader.Read") {
		t.Errorf("got %v, want an internal error with its stack", err)
	}
}
