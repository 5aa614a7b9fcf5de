// Package staging lets a job on a cluster read and write files of the driver's
// disk, which its tasks cannot see.
package staging

import (
	"bufio"
	"context"
	"crypto/rand"
	"io"
	"slices"
	"strconv"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/input"
	"github.com/kerf/kerf/internal/partfile"
)

// Engine copies a job's local input files to HDFS, runs it on Cluster, and
// copies back the files that it was to write locally.
type Engine struct {
	Cluster engine.Engine
	FS      hdfsio.FS
	// Dir is where on HDFS a job's copies lie while it runs.
	Dir  string
	Warn func(message string)
}

// Run implements engine.Engine.
func (e Engine) Run(ctx context.Context, plan *engine.Plan) (*engine.Data, engine.Counters, error) {
	draft := partfile.DraftOf(plan.Params)
	reads, writes := slices.ContainsFunc(plan.Input.Records, isLocalSplit), draft != nil && draft.Dir != "" && !hdfsio.IsHDFS(draft.Dir)
	if !reads && !writes {
		return e.Cluster.Run(ctx, plan)
	}
	dir, staged := hdfsio.Join(e.Dir, "kerf-"+rand.Text()[:12]), *plan
	defer func() {
		if err := e.FS.RemoveAll(dir); err != nil {
			e.Warn("temporary files stay on HDFS: " + err.Error())
		}
	}()
	if reads {
		var err error
		if staged.Input, err = e.upload(ctx, plan.Input, dir); err != nil {
			return nil, nil, err
		}
		defer staged.Input.Release()
	}
	if !writes {
		return e.Cluster.Run(ctx, &staged)
	}
	local := *draft
	draft.Dir = dir
	defer func() { *draft = local }()
	data, counters, err := e.Cluster.Run(ctx, &staged)
	if err != nil {
		return nil, nil, err
	}
	defer data.Release()
	files, err := e.download(ctx, data, local)
	return files, counters, err
}

func isLocalSplit(record engine.Record) bool {
	split := input.SplitOf(record.Value)
	return split != nil && !hdfsio.IsHDFS(split.File.Path)
}

// upload returns the same splits, of copies in dir.
func (e Engine) upload(ctx context.Context, splits *engine.Data, dir string) (*engine.Data, error) {
	moved, copies := &engine.Data{Type: splits.Type, Records: slices.Clone(splits.Records)}, map[string]string{}
	for i, record := range splits.Records {
		if !isLocalSplit(record) {
			continue
		}
		file := input.SplitOf(record.Value).File
		if copies[file.Path] == "" {
			copies[file.Path] = hdfsio.Join(dir, "input-"+strconv.Itoa(len(copies)))
			if err := hdfsio.WriteFile(e.FS, copies[file.Path], e.copyOf(ctx, file.Path)); err != nil {
				return nil, file.Explain(err)
			}
		}
		moved.Records[i].Value = input.Moved(record.Value, copies[file.Path])
	}
	return moved, nil
}

// download returns the same Files, in another draft.
func (e Engine) download(ctx context.Context, written *engine.Data, to partfile.Draft) (*engine.Data, error) {
	files, err := partfile.Files(written)
	if err != nil {
		return nil, err
	}
	moved := &engine.Data{Type: written.Type}
	for _, file := range files {
		copied, err := to.Write(e.FS, file.Name, e.copyOf(ctx, file.Path))
		if err != nil {
			return nil, err
		}
		copied.Rows = file.Rows
		moved.Records = append(moved.Records, engine.Record{Value: copied})
	}
	return moved, nil
}

func (e Engine) copyOf(ctx context.Context, path string) func(*bufio.Writer) error {
	return func(w *bufio.Writer) error {
		return input.Read(ctx, e.FS, path, 0, func(content io.Reader) error {
			_, err := io.Copy(w, content)
			return err
		})
	}
}
