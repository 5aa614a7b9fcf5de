// Package columnar reads and writes flat tables as Parquet and Arrow IPC files, and reads NumPy's.
//
// Arrow's Go library and parquet-go decode them. Both allocate whatever a damaged
// file asks for, which ends a Go program, so a size is checked here against the
// bytes at hand before they see it.
package columnar

import (
	"bytes"
	"errors"
	"io"

	"github.com/kerf/kerf/internal/fault"
)

// Source is a file that is read only forwards, from any offset.
type Source struct {
	Size int64
	Open func(offset int64) (io.ReadCloser, error)
}

// File is a table whose schema has been read.
type File struct {
	Fields []Field
	// Index names the fields that were pandas' index. UnstoredIndex names one that is no field, since it was a range.
	Index         []string
	UnstoredIndex string

	name   string // of the format
	source Source
	arrays []*Array // of a NumPy file: the Fields, and then its single values
	// groups returns the row groups or record batches that start in a range of bytes.
	groups func(in *input, columns []int, lo, hi int64) func() *group
	// batches is the same for all columns of an Arrow file.
	batches func(in *input, lo, hi int64) *batches
}

// group is a run of rows, with a function for each column that returns its next vector.
type group struct {
	rows    int64
	columns []func() vector
}

// Open reads a table's schema. It returns nil for a file that is not Parquet, Arrow or NumPy.
func Open(source Source) (f *File, err error) {
	in := &input{Source: source}
	f = &File{source: source}
	defer func() { err = errors.Join(err, in.close()) }()
	defer f.explain(&err)
	switch head := in.read(0, min(8, source.Size)); {
	case bytes.HasPrefix(head, []byte(parquetMagic+"\x15")), bytes.HasPrefix(head, []byte("PARE\x15")):
		f.name = "Parquet"
		f.openParquet(in)
	case bytes.HasPrefix(head, []byte(arrowMagic+"\x00")), bytes.HasPrefix(head, []byte(continuation)):
		f.name = "Arrow"
		f.openArrow(in, head[0] == continuation[0])
	case bytes.HasPrefix(head, []byte(numpyMagic)):
		f.name = "NumPy"
		f.openNPY(in)
	case bytes.HasPrefix(head, []byte(zipMagic)) && isNPZ(in):
		f.name = "NumPy"
		f.openNPZ(in)
	case bytes.HasPrefix(head, []byte("FEA1\x00")):
		return nil, fault.Inputf("it is a Feather file of version 1: write it as version 2")
	default:
		return nil, nil
	}
	return f, nil
}

// Format returns "Parquet", "Arrow" or "NumPy".
func (f *File) Format() string { return f.name }

// Rows reads some columns, a row at a time. Its methods number them as they were asked for.
type Rows struct {
	file    *File
	in      *input
	next    func() *group
	group   *group
	cursors []cursor
	err     error
}

type cursor struct {
	vector
	field *Field
	at    int
}

// Rows returns the rows of the groups that start from byte lo and before byte hi.
// No column may be of the kind Other. The caller closes them.
func (f *File) Rows(columns []int, lo, hi int64) *Rows {
	in := &input{Source: f.source}
	r := &Rows{file: f, in: in, next: f.groups(in, columns, lo, hi), group: new(group)}
	for _, c := range columns {
		r.cursors = append(r.cursors, cursor{field: &f.Fields[c]})
	}
	return r
}

// Next moves to the next row, and reports whether there is one. After the last, see Close.
func (r *Rows) Next() bool {
	ready := r.group.rows > 0
	for i := range r.cursors {
		c := &r.cursors[i]
		c.at++
		ready = ready && c.at < c.rows
	}
	if !ready && !r.refill() {
		return false
	}
	r.group.rows--
	return true
}

func (r *Rows) refill() (more bool) {
	defer r.file.explain(&r.err)
	for r.group.rows == 0 {
		for i, c := range r.cursors {
			require(c.at >= c.rows, "a column has more values than rows")
			r.cursors[i] = cursor{field: c.field}
		}
		r.group.columns = nil // so that two batches are not held at once
		next := r.next()
		if next == nil {
			return false
		}
		require(next.rows >= 0, "a count of rows is negative")
		r.group = next
	}
	for i := range r.cursors {
		for c := &r.cursors[i]; c.at >= c.rows; {
			c.vector, c.at = r.group.columns[i](), 0
		}
	}
	return true
}

// Close returns the error that ended the rows early, if one did.
func (r *Rows) Close() error { return errors.Join(r.err, r.in.close()) }

// Append adds a cell as a text file would have it, which for a null is nothing.
func (r *Rows) Append(out []byte, column int) []byte {
	c := &r.cursors[column]
	if value := c.cell(c.at); value != nil {
		return c.field.append(out, value)
	}
	return out
}

// Whole returns a cell if it is an integer from 0 up. It is quicker than Append.
func (r *Rows) Whole(column int) (whole uint64, ok bool) {
	c := &r.cursors[column]
	if c.field.Kind != Integer {
		return 0, false
	}
	value := c.cell(c.at)
	if value == nil {
		return 0, false
	}
	bits := c.field.integer(value)
	return uint64(bits), bits >= 0 || c.field.unsigned
}
