package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/kerf/kerf/hdfsio"
)

// copyFileBytes is the size at which CopyTo starts another file. A file for HDFS is
// buffered whole on the local disk, and sent again whole after a failure.
const copyFileBytes = 256 << 20

// StoredData returns the data set whose records are at the given extents.
func StoredData(t reflect.Type, fsys hdfsio.FS, extents []hdfsio.Extent) *Data {
	data := &Data{Type: t, Records: make([]Record, len(extents))}
	for i, extent := range extents {
		data.Records[i] = Record{FS: fsys, Extent: extent}
	}
	return data
}

// AlsoOnRelease adds to what Release does.
func (d *Data) AlsoOnRelease(release func()) {
	earlier := d.OnRelease
	d.OnRelease = func() {
		if earlier != nil {
			earlier()
		}
		release()
	}
}

// CopyTo writes the records to new files in dir, except the stored ones whose
// file may stay where it is. It returns where each record is then.
func (d *Data) CopyTo(ctx context.Context, fsys hdfsio.FS, dir string, stays func(path string) bool) ([]hdfsio.Extent, error) {
	extents := make([]hdfsio.Extent, len(d.Records))
	file, files := &RecordFile{}, 0
	for i, record := range d.Records {
		if record.Value == nil && stays(record.Extent.Path) {
			extents[i] = record.Extent
			continue
		}
		if files == 0 || file.Size() >= copyFileBytes {
			if err := file.Close(); err != nil {
				return nil, err
			}
			file = &RecordFile{FS: fsys, Path: hdfsio.Join(dir, fmt.Sprintf("records-%05d", files))}
			files++
		}
		var err error
		if extents[i], err = file.appendRecord(record); err != nil || ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err(), file.Close())
		}
	}
	return extents, file.Close()
}

func (f *RecordFile) appendRecord(record Record) (hdfsio.Extent, error) {
	if record.Value != nil {
		return f.Append(record.Value).Extent, nil
	}
	content, err := record.Extent.Read(record.FS)
	return f.AppendBytes(content), err
}
