package format

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/snappy"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"

	"github.com/kerf/kerf/internal/fault"
)

func packWith[W io.WriteCloser](text string, open func(io.Writer) W) []byte {
	var packed bytes.Buffer
	w := open(&packed)
	_, _ = io.WriteString(w, text) // a buffer does not fail
	_ = w.Close()
	return packed.Bytes()
}

// hadoopFrames writes one block of several chunks.
func hadoopFrames(text string, encode func([]byte) []byte) []byte {
	packed := binary.BigEndian.AppendUint32(nil, uint32(len(text)))
	for chunk := range slices.Chunk([]byte(text), 300) {
		chunk = encode(chunk)
		packed = append(binary.BigEndian.AppendUint32(packed, uint32(len(chunk))), chunk...)
	}
	return packed
}

func packedForms(text string) map[string][]byte {
	deflate := func(level int) []byte {
		return packWith(text, func(w io.Writer) *zlib.Writer { z, _ := zlib.NewWriterLevel(w, level); return z })
	}
	return map[string][]byte{
		"xz":            packWith(text, func(w io.Writer) *xz.Writer { x, _ := xz.WriterConfig{DictCap: 1 << 12}.NewWriter(w); return x }),
		"lz4":           packWith(text, lz4.NewWriter),
		"snappy":        packWith(text, snappy.NewBufferedWriter),
		"deflate":       deflate(zlib.DefaultCompression),
		"quick deflate": deflate(zlib.BestSpeed),
		"Hadoop snappy": hadoopFrames(text, func(chunk []byte) []byte { return snappy.Encode(nil, chunk) }),
		"Hadoop lz4": hadoopFrames(text, func(chunk []byte) []byte {
			room := make([]byte, lz4.CompressBlockBound(len(chunk)))
			n, _ := lz4.CompressBlock(chunk, room, nil)
			return room[:n]
		}),
	}
}

func unpacked(packed []byte) (string, error) {
	text, err := Open(bytes.NewReader(packed), "")
	if err != nil {
		return "", err
	}
	content, err := io.ReadAll(io.LimitReader(text, 1<<24))
	return string(content), err
}

func someEdges() string {
	var text strings.Builder
	for i := range 200 {
		fmt.Fprintln(&text, i, i*i%97)
	}
	return text.String()
}

func TestCodecs(t *testing.T) {
	text := someEdges()
	for name, packed := range packedForms(text) {
		for copies := 1; copies <= 2; copies++ {
			if got, err := unpacked(bytes.Repeat(packed, copies)); err != nil || got != strings.Repeat(text, copies) {
				t.Errorf("%s, %d joined: got %d bytes and %v", name, copies, len(got), err)
			}
		}
		for size := 11; size < len(packed); size += 1 + size%3 {
			if got, err := unpacked(packed[:size]); !errors.Is(err, fault.ErrInput) && got != text {
				t.Errorf("%s, cut to %d of %d bytes: got %d bytes and %v", name, size, len(packed), len(got), err)
			}
		}
	}
	for _, plain := range []string{"x\x01y\n", "x^2 y\n" + text, "ORCA seal\n", "Obj\x01a\n"} {
		if got, err := unpacked([]byte(plain)); got != plain {
			t.Errorf("%.10q is not read as text: %v", plain, err)
		}
	}
}

func TestCodecLimits(t *testing.T) {
	forms := packedForms(someEdges())
	large := slices.Clone(forms["xz"])
	header := large[12:][:4*large[12]]
	header[bytes.Index(header, []byte("\x21\x01"))+2] = 29 // 96 MiB
	binary.LittleEndian.PutUint32(large[12+len(header):], crc32.ChecksumIEEE(header))
	late := append(bytes.Repeat(forms["xz"], 200), large...)
	for want, packed := range map[string][]byte{"64 MiB": large, "than 64 MiB": late, "16 MiB": append(forms["Hadoop snappy"], "\x7f\x00\x00\x00\x00\x00\x00\x01x"...)} {
		if _, err := unpacked(packed); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a limit of %s", err, want)
		}
	}
}

func FuzzCodecs(f *testing.F) {
	for _, packed := range packedForms("1 2\n2 3\n1 2\n2 3\n1 2\n2 3\n") {
		f.Add(packed)
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		if _, err := unpacked(packed); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatal(err)
		}
	})
}

// archives returns a zip and a tar of files that each hold their own name.
func archives(names ...string) [][]byte {
	var zipped, tarred bytes.Buffer
	z, t := zip.NewWriter(&zipped), tar.NewWriter(&tarred)
	for _, name := range names {
		w, _ := z.Create(name) // a buffer does not fail
		_ = t.WriteHeader(&tar.Header{Name: name, Size: int64(len(name))})
		_, _ = io.WriteString(io.MultiWriter(w, t), name)
	}
	_, _ = z.Close(), t.Close()
	return [][]byte{zipped.Bytes(), tarred.Bytes(), packedForms(tarred.String())["xz"]}
}

func members(archive []byte) (string, error) {
	var contents strings.Builder
	err := Unpack(bytes.NewReader(archive), int64(len(archive)), func(_ string, content io.Reader) error {
		_, err := io.Copy(&contents, content)
		return err
	})
	return contents.String(), err
}

func TestUnpack(t *testing.T) {
	for names, want := range map[string]string{
		"k/README.k k/meta.k k/out.k __MACOSX/._g": "k/out.k",
		"./o/_SUCCESS ./o/part-0 ./o/part-1":       "./o/part-0./o/part-1",
		"edges.csv nodes.csv":                      `both "edges.csv" and "nodes.csv"`,
		"a/part-0 b/part-0":                        "has both",
		"readme.html":                              "only documents",
		"[Content_Types].xml":                      "workbook",
		"t/_delta_log/0.json":                      "Delta table",
	} {
		for kind, archive := range archives(strings.Fields(names)...) {
			if got, err := members(archive); err == nil && got != want || err != nil && (!errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want)) {
				t.Errorf("%s in archive %d: got %q and %v, want %q", names, kind, got, err, want)
			}
		}
	}
	var huge bytes.Buffer
	_ = tar.NewWriter(&huge).WriteHeader(&tar.Header{Name: "g", Size: 1 << 32}) // a buffer does not fail
	if _, err := members(huge.Bytes()); err == nil || !strings.Contains(err.Error(), "1000 times") {
		t.Errorf("got %v, want the limit on the size", err)
	}
}

func FuzzUnpack(f *testing.F) {
	for _, archive := range archives("o/README", "o/part-0", "o/part-1") {
		f.Add(archive)
	}
	f.Fuzz(func(t *testing.T, archive []byte) {
		if got, err := members(archive); err != nil && !errors.Is(err, fault.ErrInput) || len(got) > mostRatio*len(archive)+spareBytes {
			t.Fatalf("got %d bytes and %v", len(got), err)
		}
	})
}
