package hadoop

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/seeded"
)

type testPair struct {
	reducer    int
	key, value string
}

// sortFrames does what Hadoop does between the map tasks and one reducer.
func sortFrames(stream []byte) []byte {
	type frame struct{ key, whole []byte }
	var frames []frame
	for len(stream) > 0 {
		keyEnd := 4 + int(binary.BigEndian.Uint32(stream))
		end := keyEnd + 4 + int(binary.BigEndian.Uint32(stream[keyEnd:]))
		frames, stream = append(frames, frame{stream[4:keyEnd], stream[:end]}), stream[end:]
	}
	slices.Reverse(frames) // so that no order is kept by luck
	slices.SortFunc(frames, func(a, b frame) int { return bytes.Compare(a.key, b.key) })
	var sorted []byte
	for _, f := range frames {
		sorted = append(sorted, f.whole...)
	}
	return binary.BigEndian.AppendUint32(sorted, signalEnd)
}

func receiveAll(stream []byte) (pairs []testPair, err error) {
	r := &receiver{in: bufio.NewReader(bytes.NewReader(stream)), valueType: reflect.TypeFor[string]()}
	for r.advance(); !r.ended; {
		pair := testPair{reducer: r.reducer, key: r.key}
		value, err := r.Take()
		if err != nil {
			return nil, err
		}
		pair.value = value.(string)
		pairs = append(pairs, pair)
	}
	return pairs, r.err
}

func TestSortedFramesHaveThePromisedOrder(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		var stream bytes.Buffer
		var want []testPair
		frames := &frameWriter{out: bufio.NewWriter(&stream)}
		for task := range 3 {
			s := &sender{frames: frames, task: task * 200, bundles: 1}
			for range rapid.IntRange(0, 8).Draw(t, "pairs") {
				key := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 1, 0xff}), 0, 3).Draw(t, "key")
				size := rapid.SampledFrom([]int{0, 1, 2, 3, 4, 5, pieceBytes - 3, 2 * pieceBytes}).Draw(t, "size")
				pair := testPair{300 * rapid.IntRange(0, 1).Draw(t, "reducer"), string(key), strings.Repeat(string(rune('a'+len(want))), size)}
				if err := s.send(pair.reducer, pair.key, pair.value); err != nil {
					t.Fatal(err)
				}
				want = append(want, pair)
			}
		}
		_ = frames.out.Flush()
		slices.SortStableFunc(want, func(a, b testPair) int { return cmp.Or(a.reducer-b.reducer, strings.Compare(a.key, b.key)) })
		sorted := sortFrames(stream.Bytes())
		if got, err := receiveAll(sorted); err != nil || !slices.Equal(got, want) {
			t.Fatalf("received %d pairs that are not the %d sent, in order; error %v", len(got), len(want), err)
		}
		if _, err := receiveAll(sorted[:rapid.IntRange(0, len(sorted)-1).Draw(t, "cut")]); err == nil {
			t.Fatal("a stream that was cut off was taken for whole")
		}
	})
}

func FuzzReceiver(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x16" + strings.Repeat("\x00", 22) + "\x00\x00\x00\x03\x00\x01a\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		if _, err := receiveAll(stream); err == nil && !bytes.Contains(stream, []byte{0xff, 0xff, 0xff, 0xff}) {
			t.Error("a stream without its end was taken for whole")
		}
	})
}
