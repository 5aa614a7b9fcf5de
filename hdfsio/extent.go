package hdfsio

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// ErrDamaged matches the error for stored bytes that are not as they were written.
var ErrDamaged = errors.New("damaged")

// Extent is a stretch of a file, with the CRC-32C of its bytes.
type Extent struct {
	Path     string `json:"path"`
	Offset   int64  `json:"offset,omitempty"`
	Length   int64  `json:"length"`
	Checksum uint32 `json:"crc32c"`
}

// NewExtent describes content that is written to a file at an offset.
func NewExtent(path string, offset int64, content []byte) Extent {
	return Extent{Path: path, Offset: offset, Length: int64(len(content)), Checksum: checksum(content)}
}

func checksum(content []byte) uint32 {
	return crc32.Checksum(content, crc32.MakeTable(crc32.Castagnoli))
}

// Read returns the extent's bytes, once their length and checksum are verified.
func (e Extent) Read(fsys FS) ([]byte, error) {
	// The length may itself be damaged, so check it against the file before allocating.
	info, err := fsys.Stat(e.Path)
	if err != nil {
		return nil, err
	}
	if e.Offset < 0 || e.Length < 0 || e.Length > info.Size()-e.Offset {
		return nil, fmt.Errorf("%s is %w: it has %d bytes, but %d were written at offset %d", e.Path, ErrDamaged, info.Size(), e.Length, e.Offset)
	}
	file, err := fsys.Open(e.Path, e.Offset)
	if err != nil {
		return nil, err
	}
	content := make([]byte, e.Length)
	_, err = io.ReadFull(file, content)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("reading %s: %w", e.Path, err)
	}
	if checksum(content) != e.Checksum {
		return nil, fmt.Errorf("%s is %w: the checksum of the %d bytes at offset %d is wrong", e.Path, ErrDamaged, e.Length, e.Offset)
	}
	return content, nil
}
