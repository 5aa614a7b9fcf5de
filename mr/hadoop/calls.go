package hadoop

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
)

// call asks something of the container's Java process. It is sent among the
// frames, after signalCall, each text after its length. The answer is an outcome,
// a length and that many bytes. Calls.java has the verbs.
type call struct {
	verb, name string
	number     int64
	data       []byte
}

// outcomes are in the order of Outcome in Calls.java. Any later one is a plain failure.
var outcomes = []error{nil, fs.ErrNotExist, fs.ErrExist, fs.ErrPermission}

// bridge is a task's line to the Java process. It is safe for concurrent use.
type bridge struct {
	frames *frameWriter
	in     *bufio.Reader
}

// ask makes a call and returns its answer, in buffer if that has the room.
func (b bridge) ask(c call, buffer []byte) ([]byte, error) {
	b.frames.mu.Lock()
	defer b.frames.mu.Unlock()
	out := b.frames.out
	head := binary.BigEndian.AppendUint32(out.AvailableBuffer(), signalCall)
	head = binary.BigEndian.AppendUint64(appendText(appendText(head, c.verb), c.name), uint64(c.number))
	_, _ = out.Write(binary.BigEndian.AppendUint32(head, uint32(len(c.data)))) // Flush repeats their errors
	_, _ = out.Write(c.data)
	var reply [8]byte
	err := out.Flush()
	if err == nil {
		_, err = io.ReadFull(b.in, reply[:])
	}
	outcome, length := int(binary.BigEndian.Uint32(reply[:])), int(binary.BigEndian.Uint32(reply[4:]))
	answer := slices.Grow(buffer[:0], length)[:length]
	if err == nil {
		_, err = io.ReadFull(b.in, answer)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the container's Java process has ended: %v", err) //nolint:errorlint // it must not pass for the end of a file
	case outcome >= len(outcomes):
		return nil, errors.New(string(answer))
	case outcomes[outcome] != nil:
		return nil, fmt.Errorf("%w: %s", outcomes[outcome], answer)
	}
	return answer, nil
}

// tell makes a call that has no answer.
func (b bridge) tell(c call) error {
	_, err := b.ask(c, nil)
	return err
}

func appendText(out []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint32(out, uint32(len(text))), text...)
}

// answerReader reads the answers to one call, made again and again. An empty one is the end.
type answerReader struct {
	bridge       bridge
	call         call
	buffer, rest []byte
}

func (r *answerReader) Read(p []byte) (n int, err error) {
	if len(r.rest) == 0 {
		// Small reads share a call, and the bridge caps large ones.
		r.call.number = max(1<<16, int64(len(p)))
		if r.buffer, err = r.bridge.ask(r.call, r.buffer); err != nil {
			return 0, err
		}
		if r.rest = r.buffer; len(r.rest) == 0 {
			return 0, io.EOF
		}
	}
	n = copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
