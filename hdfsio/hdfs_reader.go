package hdfsio

import (
	"errors"
	"io"

	"github.com/colinmarc/hdfs/v2"
)

// hdfsReader reads forwards, and after a failure opens the file again where it
// was. It never seeks in a file that it has read from: the client's Seek can
// then land on the wrong bytes.
type hdfsReader struct {
	cluster *cluster
	name    string
	offset  int64
	size    int64
	id      uint64           // of the file that was first opened
	file    *hdfs.FileReader // nil after a failure
}

func (c *cluster) Open(name string, offset int64) (io.ReadCloser, error) {
	r := &hdfsReader{cluster: c, name: name, offset: offset}
	err := c.retry("open", name, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		return r.open(client, path)
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (r *hdfsReader) open(client *hdfs.Client, path string) error {
	file, err := client.Open(path)
	if err != nil {
		return err
	}
	info := file.Stat()
	if info.IsDir() {
		return permanentError{errors.New("is a directory")}
	}
	if err := refuseErasureCoding(info); err != nil {
		return err
	}
	if r.id == 0 {
		r.id, r.size = status(info).GetFileId(), info.Size()
	} else if r.id != status(info).GetFileId() {
		return permanentError{errors.New("it was replaced while it was being read")}
	}
	if _, err := file.Seek(min(r.offset, r.size), io.SeekStart); err != nil {
		return permanentError{err}
	}
	// Reading nothing asks where the blocks are, which is when permission is checked.
	if _, err := file.Read(nil); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	r.file = file
	return nil
}

func (r *hdfsReader) Read(p []byte) (n int, err error) {
	if r.offset >= r.size {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), r.size-r.offset)]
	err = r.cluster.retry("read", r.name, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		if r.file == nil {
			if err := r.open(client, path); err != nil {
				return err
			}
		}
		count, err := r.file.Read(p)
		if err != nil { // bytes that come with an error may be those that failed their checksum
			_ = r.Close()
			if errors.Is(err, io.EOF) {
				return io.ErrUnexpectedEOF
			}
			return err
		}
		n = count
		return nil
	})
	r.offset += int64(n)
	return n, err
}

func (r *hdfsReader) Close() error {
	if r.file != nil {
		_ = r.file.Close() // what was read has been verified
		r.file = nil
	}
	return nil
}
