package hdfsio

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"time"

	"github.com/colinmarc/hdfs/v2"
)

// spoolMemory is how much of a file waits in memory; more goes to the local disk.
const spoolMemory = 4 << 20

// hdfsWriter creates its file at once, but buffers the content until Close. The
// client cannot carry on when a DataNode fails, so the file must then be sent again.
type hdfsWriter struct {
	cluster *cluster
	name    string
	file    *hdfs.FileWriter // nil once closed
	memory  []byte
	disk    *os.File
	size    int64
}

func (c *cluster) Create(name string) (io.WriteCloser, error) {
	w := &hdfsWriter{cluster: c, name: name}
	err := c.retry("create", name, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		return w.create(client, path, c.defaults.Replication)
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}

func (w *hdfsWriter) create(client *hdfs.Client, name string, replication int) (err error) {
	c := w.cluster
	if err := client.MkdirAll(path.Dir(name), 0o777&^c.umask); err != nil {
		return err
	}
	if w.file, err = client.CreateFile(name, replication, c.defaults.BlockSize, 0o666&^c.umask); err != nil {
		return err
	}
	info, err := client.Stat(name)
	if err == nil {
		err = refuseErasureCoding(info)
	}
	if err != nil {
		_ = client.Remove(name) // the first error is the one to report
	}
	return err
}

func (w *hdfsWriter) Write(p []byte) (n int, err error) {
	if w.file == nil {
		return 0, &fs.PathError{Op: "write", Path: w.name, Err: fs.ErrClosed}
	}
	if w.disk == nil && len(w.memory)+len(p) <= spoolMemory {
		w.memory = append(w.memory, p...)
		return len(p), nil
	}
	if w.disk == nil {
		if w.disk, err = os.CreateTemp("", "kerf-upload-"); err != nil {
			return 0, err
		}
		_ = os.Remove(w.disk.Name()) // so that a killed process leaves nothing; on Windows this fails, and Close removes it
	}
	n, err = w.disk.Write(p)
	w.size += int64(n)
	return n, err
}

func (w *hdfsWriter) Close() error {
	if w.file == nil {
		return &fs.PathError{Op: "close", Path: w.name, Err: fs.ErrClosed}
	}
	defer w.release()
	return w.cluster.retry("write", w.name, datanodeRetryTime, func(client *hdfs.Client, path string, tries int) error {
		if tries == 0 {
			return w.send()
		}
		// The NameNode may offer a dead DataNode for minutes, and on a small
		// cluster only writing one replica avoids it. The NameNode adds the others later.
		wanted := w.cluster.defaults.Replication
		replication := wanted
		if tries > 2 {
			replication = 1
		}
		if err := client.RemoveAll(path); err != nil {
			return err
		}
		if err := w.create(client, path, replication); err != nil {
			return err
		}
		if err := w.send(); err != nil || replication == wanted {
			return err
		}
		return client.SetReplication(path, uint16(wanted))
	})
}

func (w *hdfsWriter) send() error {
	var content io.Reader = bytes.NewReader(w.memory)
	if w.disk != nil {
		content = io.MultiReader(content, io.NewSectionReader(w.disk, 0, w.size))
	}
	buffer := make([]byte, min(1<<20, int64(len(w.memory))+w.size+1))
	for {
		n, err := io.ReadFull(content, buffer)
		if n == 0 && errors.Is(err, io.EOF) {
			return w.complete()
		}
		if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
			return permanentError{err}
		}
		if _, err := w.file.Write(buffer[:n]); err != nil {
			return err
		}
	}
}

// complete waits until the DataNodes have told the NameNode of the last block.
func (w *hdfsWriter) complete() error {
	for pause := 2 * time.Millisecond; ; pause *= 2 {
		if err := w.file.Close(); !hdfs.IsErrReplicating(err) || pause > namenodeRetryTime/2 {
			return err
		}
		time.Sleep(pause)
	}
}

func (w *hdfsWriter) release() {
	if w.disk != nil {
		_ = w.disk.Close() // it was only a copy
		_ = os.Remove(w.disk.Name())
	}
	w.file, w.memory, w.disk = nil, nil, nil
}
