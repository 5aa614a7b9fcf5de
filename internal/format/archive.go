package format

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

// ErrArchive is Open's error for a file that Unpack reads.
var ErrArchive = fault.Inputf("it is a zip or tar archive among other files or inside another: name it alone, or unpack it")

// An archive may have mostEntries files and folders, and unpack to
// mostRatio times its size and spareBytes more.
const mostEntries, mostRatio, spareBytes = 100_000, 1000, 16 << 20

func isZip(head []byte) bool { return magic("PK\x03\x04", "PK\x05\x06")(head, nil) }

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt && magic("ustar\x00", "ustar  \x00")(head[magicAt:], nil)
}

var (
	// notData matches what is packed beside a graph: hidden files, documents, and KONECT's metadata.
	notData = regexp.MustCompile(`(?i)(^|/)([_.][^/]|(readme|license|licence|copying|citation|changelog)[^/]*$|(meta|ent|rel)\.[^/]*$)|\.(md|html?|pdf|png|jpe?g|bib|rst)$`)
	// partName matches the names that Hadoop, Spark, Hive and Dask give to the files of one table.
	partName = regexp.MustCompile(`(^|/)(part[-._][^/]*|\d+_\d+[^/]*)$`)
	workbook = regexp.MustCompile(`^(\[Content_Types\]\.xml|xl/.*|mimetype)$`)
	tableLog = regexp.MustCompile(`(^|/)(_delta_log|\.hoodie)/`)
)

// Unpack calls use for the one data file of a zip or tar archive, or for each of its
// part files. The names are the archive's own, and are fit only for messages.
func Unpack(archive io.ReaderAt, size int64, use func(name string, content io.Reader) error) error {
	u := unpacker{use: use, left: mostRatio*size + spareBytes, source: &readerAtRecorder{ReaderAt: archive}}
	text, head, err := decompress(io.NewSectionReader(u.source, 0, size))
	if err == nil && isZip(head) {
		err = u.readZip(size)
	} else if err == nil {
		err = u.readTar(text)
	}
	if err == nil && u.first == "" {
		return fault.Inputf("the archive is empty, or has only documents and hidden files")
	}
	return err
}

type unpacker struct {
	use     func(string, io.Reader) error
	source  *readerAtRecorder
	first   string // the name of the first data file
	entries int
	left    int64 // bytes that may yet be unpacked
}

type readerAtRecorder struct {
	io.ReaderAt
	errorRecorder
}

func (r *readerAtRecorder) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.ReaderAt.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		r.failure = err
	}
	return n, err
}

// explained tells damage from a failure to read, as for a codec.
func (u *unpacker) explained(kind string, content io.Reader) *decompressor {
	return &decompressor{Reader: content, codec: kind, source: &u.source.errorRecorder}
}

// admit counts an entry against the limits, and reports whether it is data.
// Both libraries refuse content that is longer than its declared size.
func (u *unpacker) admit(name string, regular bool, size uint64) (bool, error) {
	name = path.Clean("/" + name)[1:]
	switch u.entries++; {
	case u.entries > mostEntries:
		return false, fault.Inputf("the archive has more than %d entries: unpack it first", mostEntries)
	case size > uint64(u.left):
		return false, fault.Inputf("the archive unpacks to more than %d times its size: unpack it first", mostRatio)
	case workbook.MatchString(name):
		return false, fault.Inputf("it is a workbook, not text: %s", exportAsCSV)
	case tableLog.MatchString(name):
		return false, fault.Inputf("the archive holds a Delta table or a Hudi table: unpack it first")
	}
	if u.left -= int64(size); !regular || name == "" || notData.MatchString(name) {
		return false, nil
	}
	if u.first == "" {
		u.first = name
	} else if !partName.MatchString(u.first) || !partName.MatchString(name) || tableOf(u.first) != tableOf(name) {
		return false, fault.Inputf("the archive has both %.80q and %.80q: unpack it, and name one file or a folder of parts", u.first, name)
	}
	return true, nil
}

// tableOf returns a part's folder, without those such as day=1.
func tableOf(name string) string {
	dir := path.Dir(name)
	for strings.Contains(path.Base(dir), "=") {
		dir = path.Dir(dir)
	}
	return dir
}

func (u *unpacker) readZip(size int64) error {
	const encrypted = 1
	archive, err := zip.NewReader(io.NewSectionReader(u.source, 0, size), size) // so that an offset outside the file is damage
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return u.explained("zip", nil).explain(unexpected(err))
	}
	var data []*zip.File
	for _, file := range archive.File {
		if isData, err := u.admit(file.Name, file.Mode().IsRegular(), file.UncompressedSize64); err != nil {
			return err
		} else if isData {
			data = append(data, file)
		}
	}
	for _, file := range data {
		content, err := file.Open() // in memory, so it needs no Close
		if file.Flags&encrypted != 0 || errors.Is(err, zip.ErrAlgorithm) {
			return fault.Inputf("the zip archive is encrypted, or not compressed with deflate: unpack it first")
		} else if err != nil {
			return u.explained("zip", nil).explain(unexpected(err))
		}
		if err := u.use(file.Name, u.explained("zip", content)); err != nil {
			return err
		}
	}
	return nil
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (u *unpacker) readTar(text io.Reader) error {
	archive := tar.NewReader(text)
	content := u.explained("tar", archive)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) { // a codec's checksum comes after the padding
			_, err = io.Copy(io.Discard, io.LimitReader(text, spareBytes))
			return err
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return content.explain(err)
		}
		isData, err := u.admit(header.Name, header.Typeflag == tar.TypeReg, uint64(header.Size))
		if isData {
			err = u.use(header.Name, u.explained("tar", archive))
		}
		if err != nil {
			return err
		}
	}
}

// NeedsItsEnd reports whether these are the first bytes of a table or archive that cannot be read without its end.
func NeedsItsEnd(head []byte) bool {
	return magic("PAR1", "ARROW1", "\x93NUMPY", "\xff\xff\xff\xff")(head, nil) || isZip(head)
}
