package mr

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/partfile"
)

// TextInput is lines of text in files. Compression, such as gzip, zstd, bzip2 or
// xz, and UTF-16 are told by content. A file that has either is read by one task.
type TextInput struct {
	// Path is a file, a folder or a glob, local or on HDFS, or "-" for standard
	// input. In folders, names that start with _ or a dot are skipped.
	Path string
	// SplitBytes is how much of a file one task reads. The default is a 32nd of
	// the input, but from 1 to 64 MiB.
	SplitBytes int64
	// FS is where the driver finds the files. The default is the local disk and HDFS.
	FS hdfsio.FS
}

// Splits lists the files and cuts them into a job's input. The caller releases it.
func (in TextInput) Splits(ctx context.Context) (Dataset[TextSplit], error) {
	isPlain := func(fsys hdfsio.FS, file input.File) (plain bool, err error) {
		err = input.Read(ctx, fsys, file.Path, 0, func(content io.Reader) error {
			text, err := format.Open(content, "")
			plain = err == nil && text.Verbatim
			return err
		})
		return plain, err
	}
	return fileInput[TextSplit]{in.Path, in.SplitBytes, in.FS, isPlain, func(s input.Split) TextSplit { return TextSplit{s} }}.splits(ctx)
}

// TextSplit is a record that stands for some lines of one file.
type TextSplit struct{ fileSplit }

// Name returns the file's path, which is the same on every engine.
func (s TextSplit) Name() string { return s.File.Name }

// Location returns the stretch of a file that the task reads, for an engine to run it nearby.
func (s TextSplit) Location() hdfsio.Extent { return s.File.Extent(s.Range) }

// Lines yields the lines, of any length, without their LF or CRLF and without
// the file's byte order mark. If they cannot be read, it ends early and the task fails.
func (s TextSplit) Lines(t *Task) iter.Seq[string] {
	return func(yield func(string) bool) {
		err := s.File.ReadText(t.Context(), t.FS(), s.Range, "", 0, func(text io.Reader) error {
			lines := bufio.NewReaderSize(text, format.ChunkBytes)
			for atStart := s.Range.First; ; atStart = false {
				line, err := lines.ReadString('\n')
				last := errors.Is(err, io.EOF)
				if err != nil && !last {
					return err
				}
				if atStart {
					line = strings.TrimPrefix(line, "\ufeff")
				}
				if line == "" || !yield(strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")) || last {
					return nil
				}
			}
		})
		if err != nil {
			t.attempt.Fail(s.File.Explain(err))
		}
	}
}

// TextOutput is a folder of text files, with a line for each record.
type TextOutput struct {
	// Dir is local or on HDFS.
	Dir string
	// Compression is "gzip" or "zstd", which add .gz or .zst to the names. The default is none.
	Compression string
	// FS is where the driver commits the files. The default is the local disk and HDFS.
	FS hdfsio.FS
}

func (o TextOutput) parts(string) (partfile.Parts, error) {
	extension, known := map[string]string{"": "", "none": "", "gzip": ".gz", "zstd": ".zst"}[o.Compression]
	if !known {
		return partfile.Parts{}, fault.Inputf("there is no compression %q: use gzip or zstd", o.Compression)
	}
	return partfile.Parts{FS: o.FS, Dir: o.Dir, Extension: extension}, nil
}

func writeLines(w io.Writer, produce func(emit func(any)) error) error {
	lines := bufio.NewWriterSize(w, format.ChunkBytes)
	err := produce(func(line any) { // Flush repeats any error
		_, _ = lines.WriteString(line.(string))
		_ = lines.WriteByte('\n')
	})
	return cmp.Or(err, lines.Flush())
}
