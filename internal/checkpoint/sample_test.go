package checkpoint

import (
	"path/filepath"
	"reflect"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/dataset"
)

// The sample is the work folder of "kerf job degrees" on a triangle.
func TestOpensVersion1(t *testing.T) {
	const dir = "../../testdata/work-v1"
	journal, err := Status(hdfsio.Local(), dir)
	if err != nil {
		t.Fatal(err)
	}
	last := journal.Stages[len(journal.Stages)-1]
	if journal.State != Finished || last.Job != "degrees" || last.Counters["map tasks"] != 1 {
		t.Errorf("the journal reads %+v", journal)
	}
	stored, err := dataset.Open(hdfsio.Local(), filepath.Join(dir, last.Dataset))
	if err != nil {
		t.Fatal(err)
	}
	number := reflect.TypeFor[float64]()
	squares, err := stored.Data(number).Records[0].Load(number)
	if squares != 12.0 || !stored.Holds(number) || stored.Holds(reflect.TypeFor[int64]()) {
		t.Errorf("the data set reads %v, error %v", squares, err)
	}
}
