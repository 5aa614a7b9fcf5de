package format

import (
	"bytes"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// padding is what a reader trims from the ends of a cell that has no quotes.
const padding = " \t\r\x1a\u00a0\ufeff"

// QuoteTail puts row[start:] in CSV quotes if a tab-separated file would not
// give it back as it is.
func QuoteTail(row []byte, start int) []byte {
	cell := row[start:]
	if len(cell) == 0 || cell[0] != '"' && len(trim(cell)) == len(cell) && !slices.ContainsFunc(cell, endsCell) {
		return row
	}
	return ForceQuoteTail(row, start)
}

func endsCell(c byte) bool { return c <= '\r' && (c == '\t' || c == '\r' || c == '\n') }

// ForceQuoteTail puts row[start:] in CSV quotes.
func ForceQuoteTail(row []byte, start int) []byte {
	escaped := bytes.ReplaceAll(row[start:], []byte(`"`), []byte(`""`))
	return append(append(append(row[:start], '"'), escaped...), '"')
}

func trim(cell []byte) []byte {
	if len(cell) == 0 || isGraphic(cell[0]) && isGraphic(cell[len(cell)-1]) {
		return cell
	}
	return bytes.Trim(cell, padding)
}

func isGraphic(c byte) bool { return '!' <= c && c <= '~' }

// Compress calls write with a writer that compresses as the file's name asks:
// gzip for .gz, zstd for .zst, and otherwise not at all.
func Compress(w io.Writer, name string, write func(io.Writer) error) (err error) {
	var compressor io.WriteCloser
	switch strings.ToLower(path.Ext(name)) {
	case ".gz":
		compressor = gzip.NewWriter(w)
	case ".zst":
		if compressor, err = zstd.NewWriter(w, zstd.WithEncoderConcurrency(1)); err != nil {
			return err
		}
	default:
		return write(w)
	}
	if err := write(compressor); err != nil {
		return err
	}
	return compressor.Close()
}

// SeparatorFor returns the separator that an output's name asks for: a comma for .csv, else a tab.
func SeparatorFor(name string) byte {
	if extension(name) == ".csv" {
		return ','
	}
	return '\t'
}

// EdgeHeader returns the first line of an edge list.
func EdgeHeader(separator byte, weighted bool) string {
	names := []string{"source", "target"}
	if weighted {
		names = append(names, "weight")
	}
	return strings.Join(names, string(separator)) + "\n"
}
