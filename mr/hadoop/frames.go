package hadoop

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"sync"

	"github.com/kerf/kerf/internal/codec"
)

// A task and the bridge exchange frames: a key and a value, each after its
// length, or else a signal in place of the first length. Numbers are big-endian
// and take four bytes. Hadoop sorts frames bytewise by their key:
//
//	bundle | reducer | the job's key, with 00 as 00 FF | 00 00 | map task | sequence number (8 bytes)
//
// The bundle chooses the container, and the last two fields give a key's
// values the order that package mr promises. A value is cut into pieces, each
// after a byte that says whether more follow, so that none can overflow
// Hadoop's sort buffer.
const (
	signalEnd  = 1<<32 - 1
	signalCall = 1<<32 - 2

	pieceBytes  = 1 << 18
	maxKeyBytes = 1 << 20
	keyHead     = 4 + 4
	keyTail     = 2 + 4 + 8
)

// frameWriter is shared by the tasks of a bundle.
type frameWriter struct {
	mu  sync.Mutex
	out *bufio.Writer
}

func (w *frameWriter) write(key []byte, more bool, piece []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	head := append(binary.BigEndian.AppendUint32(w.out.AvailableBuffer(), uint32(len(key))), key...)
	head = append(binary.BigEndian.AppendUint32(head, uint32(1+len(piece))), 0)
	if more {
		head[len(head)-1] = 1
	}
	_, _ = w.out.Write(head) // the next write repeats its error
	_, err := w.out.Write(piece)
	return err
}

func (w *frameWriter) signal(signal uint32) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	_, _ = w.out.Write(binary.BigEndian.AppendUint32(nil, signal)) // Flush repeats its error
	return w.out.Flush()
}

// sender writes the pairs of one map task.
type sender struct {
	frames        *frameWriter
	task, bundles int
	serial        uint64
	bytes         int64
	key, value    []byte
}

func (s *sender) send(reducer int, key string, value any) (err error) {
	if len(key) > maxKeyBytes {
		return fmt.Errorf("a key has %d bytes, but the limit on Hadoop is %d", len(key), maxKeyBytes)
	}
	if s.value, err = codec.Append(s.value[:0], value); err != nil {
		return err
	}
	s.key = binary.BigEndian.AppendUint32(s.key[:0], uint32(reducer%s.bundles))
	s.key = binary.BigEndian.AppendUint32(s.key, uint32(reducer))
	s.key = append(append(s.key, strings.ReplaceAll(key, "\x00", "\x00\xff")...), 0, 0)
	s.key = binary.BigEndian.AppendUint32(s.key, uint32(s.task))
	for rest, more := s.value, true; more && err == nil; s.serial++ {
		piece := rest[:min(len(rest), pieceBytes)]
		rest = rest[len(piece):]
		more = len(rest) > 0
		s.key = binary.BigEndian.AppendUint64(s.key, s.serial)
		err = s.frames.write(s.key, more, piece)
		s.bytes += int64(len(s.key) + 1 + len(piece))
		s.key = s.key[:len(s.key)-8]
	}
	return err
}

// receiver reads a bundle's sorted pairs. It is the engine.SortedPairs of one reducer at a time.
type receiver struct {
	in        *bufio.Reader
	valueType reflect.Type
	current   int // the reducer whose pairs Key shows

	// The next pair, unless ended.
	reducer int
	key     string
	value   []byte

	ended  bool
	err    error // why it ended, unless by signalEnd
	rawKey []byte
}

var errBadFrame = errors.New("a frame is malformed")

func (r *receiver) Key() (string, bool) { return r.key, !r.ended && r.reducer == r.current }

func (r *receiver) Take() (any, error) {
	value, err := codec.Decode(r.value, r.valueType)
	r.advance()
	return value, errors.Join(err, r.err)
}

func (r *receiver) advance() {
	if err := r.readPair(); err != nil {
		r.ended, r.err = true, fmt.Errorf("reading the shuffle: %w", err)
	}
}

func (r *receiver) readPair() error {
	r.value = r.value[:0]
	for more := true; more; {
		length, err := r.readLength()
		if err != nil {
			return err
		}
		if r.ended = length == signalEnd && len(r.value) == 0; r.ended {
			return nil
		}
		if length < keyHead+keyTail || length > keyHead+2*maxKeyBytes+keyTail {
			return errBadFrame
		}
		if r.rawKey, err = r.readInto(r.rawKey[:0], length); err != nil {
			return err
		}
		if more, err = r.readPiece(); err != nil {
			return err
		}
	}
	r.reducer = int(binary.BigEndian.Uint32(r.rawKey[4:]))
	r.key = string(bytes.ReplaceAll(r.rawKey[keyHead:len(r.rawKey)-keyTail], []byte{0, 0xff}, []byte{0}))
	return nil
}

func (r *receiver) readPiece() (more bool, err error) {
	length, err := r.readLength()
	if err != nil {
		return false, err
	}
	flag, err := r.in.ReadByte()
	if err != nil || length < 1 || length > 1+pieceBytes {
		return false, errors.Join(errBadFrame, err)
	}
	r.value, err = r.readInto(r.value, length-1)
	return flag == 1, err
}

func (r *receiver) readLength() (int, error) {
	var raw [4]byte
	_, err := io.ReadFull(r.in, raw[:])
	return int(binary.BigEndian.Uint32(raw[:])), err
}

func (r *receiver) readInto(out []byte, length int) ([]byte, error) {
	out = append(out, make([]byte, length)...)
	_, err := io.ReadFull(r.in, out[len(out)-length:])
	return out, err
}
