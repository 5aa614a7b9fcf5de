package columnar

import (
	"bufio"
	"errors"
	"io"
)

const bufferSize = 1 << 16

// input reads a source at any offset, but never seeks in a file that is open.
type input struct {
	Source
	file     io.ReadCloser
	buffered *bufio.Reader
	at       int64
	forks    []*input
}

// fork returns an input with a position of its own, which is closed with this one.
func (in *input) fork() *input {
	fork := &input{Source: in.Source}
	in.forks = append(in.forks, fork)
	return fork
}

func (in *input) close() (err error) {
	for _, fork := range in.forks {
		err = errors.Join(err, fork.close())
	}
	if in.file != nil {
		err = errors.Join(err, in.file.Close())
	}
	in.file = nil
	return err
}

func (in *input) moveTo(offset int64) {
	require(0 <= offset && offset <= in.Size, "an offset is outside the file")
	var err error
	if gap := offset - in.at; in.file != nil && 0 <= gap && gap <= 4*bufferSize {
		_, err = in.buffered.Discard(int(gap))
	} else if err = in.reopen(offset); err == nil {
		in.buffered = bufio.NewReaderSize(in.file, bufferSize)
	}
	checkRead(err)
	in.at = offset
}

func (in *input) reopen(offset int64) error {
	if old := in.file; old != nil {
		in.file = nil
		checkRead(old.Close())
	}
	file, err := in.Open(offset)
	if err == nil {
		in.file = file
	}
	return err
}

func (in *input) read(offset, length int64) []byte {
	in.moveTo(offset)
	return in.take(length)
}

func (in *input) take(length int64) []byte {
	require(0 <= length && length <= in.Size-in.at, "a length runs past the end of the file")
	content := make([]byte, length)
	_, _ = in.Read(content) // it panics instead
	return content
}

func (in *input) Read(content []byte) (int, error) {
	n, err := io.ReadFull(in.buffered, content)
	checkRead(err)
	in.at += int64(n)
	return n, nil
}

func (in *input) ReadAt(content []byte, offset int64) (n int, err error) {
	in.moveTo(offset)
	if n, _ = in.Read(content[:min(int64(len(content)), in.Size-offset)]); n < len(content) {
		err = io.EOF
	}
	return n, err
}

func (in *input) ReadByte() (byte, error) {
	in.at++
	c, err := in.buffered.ReadByte()
	checkRead(err)
	return c, nil
}

// checkRead tells a short file from a failure to read, which another attempt may not have.
func checkRead(err error) {
	require(!errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF), "the file ends early")
	if err != nil {
		panic(failure{err})
	}
}
