package codec

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

type inner struct {
	Flag  bool
	Small int8
	Pair  [2]uint16
}

type sample struct {
	Name    string
	Count   int64
	Share   float64
	Numbers []int32
	Words   []string
	Nested  [][]uint64
	Inner   *inner
	Inners  []inner
}

func TestRoundTrip(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		value := rapid.Make[sample]().Draw(t, "value")
		content, err := Append(nil, value)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(content, reflect.TypeOf(value)); err != nil || !reflect.DeepEqual(got, value) {
			t.Fatalf("got %v, error %v", got, err)
		}
		if _, err := Decode(content[:rapid.IntRange(0, len(content)-1).Draw(t, "cut")], reflect.TypeOf(value)); err == nil {
			t.Fatal("a cut encoding was accepted")
		}
	})
}

func TestNilAndEmptyDiffer(t *testing.T) {
	for _, value := range [][]int64{nil, {}} {
		content, _ := Append(nil, value)
		if got, err := Decode(content, reflect.TypeOf(value)); err != nil || !reflect.DeepEqual(got, value) {
			t.Errorf("%#v came back as %#v, error %v", value, got, err)
		}
	}
}

func TestSizeFollowsReferences(t *testing.T) {
	if size := Size(&sample{Numbers: make([]int32, 1000), Nested: [][]uint64{make([]uint64, 500)}}); size < 8000 || size > 8400 {
		t.Errorf("8000 bytes of numbers take %d", size)
	}
}

func FuzzDecode(f *testing.F) {
	content, _ := Append(nil, sample{Name: "a", Numbers: []int32{1}, Words: []string{"b"}, Inner: &inner{}})
	f.Add(content)
	f.Fuzz(func(t *testing.T, content []byte) {
		value, err := Decode(content, reflect.TypeFor[sample]())
		if err != nil {
			return
		}
		if again, err := Append(nil, value); err != nil || len(again) > 2*len(content) {
			t.Errorf("%d bytes became %d, error %v", len(content), len(again), err)
		}
	})
}
