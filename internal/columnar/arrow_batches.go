package columnar

import (
	"encoding/binary"
	"fmt"
	"io"
	"runtime/debug"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/zstd"
)

// batches reads the record batches that start in a range of bytes. It feeds the library's
// reader one message at a time: on its own that cannot skip to a split, and takes a
// stream that is cut between messages for whole (TestArrowStreamNeedsItsEnd).
type batches struct {
	in       *input
	starts   []int64 // of the messages that are known and not yet read
	isStream bool
	lo, hi   int64

	reader       *ipc.Reader
	schema       []byte          // the first message, until it is read
	views        int             // how many columns of a batch are views
	dictionaries map[int64]int   // the same for each dictionary in the schema, by id
	missing      map[int64]bool  // the dictionaries that have not been read
	allocator    cappedAllocator // for the current message
	kept         int64           // the size of all dictionaries so far
	interrupted  any             // what Message panicked with
}

func newBatches(in *input, content []byte, fields []table) *batches {
	b := &batches{in: in, dictionaries: map[int64]int{}, missing: map[int64]bool{}}
	walkFields(fields, func(field table) {
		views := 0
		if kind := field.int(fieldTypeID, 1); kind == typeBinaryView || kind == typeStringView {
			views = 1
		}
		if !field.has(fieldDictionary) {
			b.views += views
			return
		}
		require(len(field.list(fieldChildren, 4)) == 0, "its schema overlaps itself") // or retype would have removed them
		id := field.table(fieldDictionary).int(dictionaryID, 8)
		b.dictionaries[id], b.missing[id] = views, true
	})
	b.schema = schemaMessage(content, fields)
	return b
}

func (b *batches) open() *ipc.Reader {
	reader, err := ipc.NewReaderFromMessageReader(b, ipc.WithAllocator(&b.allocator))
	b.check(err)
	return reader
}

// next returns nil after the last batch.
func (b *batches) next() arrow.Record {
	if b.reader == nil {
		b.reader = b.open()
	}
	b.reader.Next()
	b.check(b.reader.Err())
	return b.reader.Record()
}

func (b *batches) check(err error) {
	if b.interrupted != nil {
		panic(b.interrupted)
	}
	check(err)
}

func (*batches) Retain()  {}
func (*batches) Release() {}

// Message is called by the library, which would turn any panic into an error. So one is kept for check.
func (b *batches) Message() (_ *ipc.Message, err error) {
	defer func() {
		switch cause := recover(); cause.(type) {
		case nil:
		case damage, failure:
			b.interrupted, err = cause, io.EOF
		default:
			b.interrupted, err = fmt.Sprintf("%v\n\n%s", cause, debug.Stack()), io.EOF
		}
	}()
	metadata, body := b.schema, []byte(nil)
	if b.schema = nil; metadata == nil {
		metadata, body = b.readMessage()
	}
	if metadata == nil {
		return nil, io.EOF
	}
	return ipc.NewMessage(memory.NewBufferBytes(metadata), memory.NewBufferBytes(body)), nil
}

// readMessage returns the next dictionary or batch that is needed, or nil.
func (b *batches) readMessage() (metadata, body []byte) {
	for len(b.starts) > 0 {
		start := b.starts[0]
		message, end, ok := readMetadata(b.in, start)
		if !ok || typeOf(message) == ipc.MessageRecordBatch && start >= b.hi {
			break
		}
		if b.starts = b.starts[1:]; b.isStream {
			b.starts = []int64{end}
		}
		switch header := message.table(messageHeader); typeOf(message) {
		case ipc.MessageDictionaryBatch:
			id := header.int(dictionaryID, 8)
			if views, needed := b.dictionaries[id]; needed {
				delete(b.missing, id)
				body = b.in.take(end - b.in.at)
				b.allocator.left = unpackedSize(header.table(dictionaryBatch), body, views)
				b.kept += b.allocator.left
				return message.Bytes, body
			}
		case ipc.MessageRecordBatch:
			require(len(b.missing) == 0, "a dictionary is missing")
			if start >= b.lo {
				body = b.in.take(end - b.in.at)
				b.allocator.left = unpackedSize(header, body, b.views) + 2*b.kept // a dictionary is joined to its deltas
				return message.Bytes, body
			}
		default:
			panic(damage("a message is of an unknown kind"))
		}
	}
	return nil, nil
}

// readMetadata leaves the input at the message's body. It reports false at the mark that ends a stream.
func readMetadata(in *input, offset int64) (message table, end int64, ok bool) {
	prefix := in.read(offset, 8)
	require(string(prefix[:4]) == continuation, "a message has no mark")
	length := int64(binary.LittleEndian.Uint32(prefix[4:]))
	if length == 0 {
		require(in.at == in.Size, "there is data after the end")
		return table{}, 0, false
	}
	message = rootTable(in.take(length))
	end = in.at + message.int(messageBodyLength, 8)
	require(in.at <= end && end <= in.Size, "a batch runs past the end of the file")
	return message, end, true
}

func typeOf(message table) ipc.MessageType { return ipc.MessageType(message.int(messageType, 1)) }

// unpackedSize returns the most memory that a batch's buffers can fill. It also checks what
// the library would allocate past its allocator (TestArrowBatchIsBounded).
func unpackedSize(batch table, body []byte, views int) (size int64) {
	const alignment, zstdRatio, isZstd, stored = 64, 1 << 15, 1, -1
	buffers, left := batch.list(batchBuffers, 16), uint64(len(body))
	require(len(batch.list(batchViewBuffers, 8)) >= 8*views, "a column has no count of buffers")
	for count := range slices.Chunk(batch.list(batchViewBuffers, 8), 8) {
		require(binary.LittleEndian.Uint64(count) <= uint64(len(buffers)/16), "a column has more buffers than its batch")
	}
	for buffer := range slices.Chunk(buffers, 16) {
		offset, length := binary.LittleEndian.Uint64(buffer), binary.LittleEndian.Uint64(buffer[8:])
		require(length == 0 || length <= left && offset <= uint64(len(body))-length, "a buffer is outside its batch")
		left, size = left-length, size+int64(length)+alignment
		if length <= 8 || !batch.has(batchCompression) {
			continue
		}
		declared, ratio := int64(binary.LittleEndian.Uint64(body[offset:])), int64(blockRatio)
		if declared != stored && batch.table(batchCompression).int(compressionID, 1) == isZstd {
			var frame zstd.Header
			check(frame.Decode(body[offset+8:]))
			require(frame.WindowSize <= mostZstdWindow && frame.FrameContentSize <= uint64(declared), "a buffer's size is wrong")
			ratio = zstdRatio
		}
		size += max(0, min(declared, ratio*int64(length), mostBytes))
	}
	return size
}

// cappedAllocator refuses by a panic, which the library returns as an error.
type cappedAllocator struct{ left int64 }

func (a *cappedAllocator) Allocate(size int) []byte {
	require(0 <= size && int64(size) <= a.left, "a buffer is larger than its batch can hold")
	a.left -= int64(size)
	return make([]byte, size)
}

func (a *cappedAllocator) Reallocate(size int, old []byte) []byte {
	grown := a.Allocate(size)
	copy(grown, old)
	return grown
}

func (*cappedAllocator) Free([]byte) {}
