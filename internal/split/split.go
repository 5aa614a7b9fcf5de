// Package split implements kerf split, which gives each part of a graph its own tables.
package split

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"regexp"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command is one run of kerf split. runner.SplitOptions describes the fields.
type Command struct {
	Graph             ingest.Input
	Parts, Output, To string
	K                 int
}

// Result describes what was written.
type Result struct {
	Graph ingest.Summary
	Parts []PartSummary
}

// PartSummary counts the rows of one part's tables.
type PartSummary struct {
	Vertices int64
	Edges    int64
	Remote   int64
}

// Validate checks what can be checked before the graph is read.
func (c *Command) Validate() error {
	if c.Output == "" {
		return fault.Inputf("the output has no name: give a folder with -o")
	}
	return cmp.Or(partition.ValidateCount(c.K), output.CheckFormat(c.To, output.TableFormats))
}

// Paths lists what the command reads and writes.
func (c *Command) Paths() []paths.Path {
	return []paths.Path{c.Graph.Source(), paths.Input("the parts", c.Parts), paths.Folder("-o", c.Output, checkFolder)}
}

// Run writes the tables.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (*Result, error) {
	g, err := c.Graph.Load(ctx, env, ingest.Options{BytesPerVertex: 16})
	if err != nil {
		return nil, err
	}
	defer g.Blocks.Release()
	parts, k, err := g.ReadServers(ctx, env, c.Parts, c.K)
	if err != nil {
		return nil, err
	}
	env.Stage("splitting")
	rows, err := splitRows(ctx, env, &g.Level, parts, k)
	if err != nil {
		return nil, err
	}
	defer rows.Release()
	env.Stage("writing")
	w := splitWriter{env: env, g: g, parts: parts, to: c.To, rows: rows}
	result := &Result{Graph: g.Summary(), Parts: make([]PartSummary, k)}
	return result, replaceFolder(env.FS, hdfsio.Join(paths.FollowLinks(c.Output)), func(draft string) error { return w.write(ctx, draft, result.Parts) })
}

var splitEntry = regexp.MustCompile(`^part-\d{5,}/(vertices|edges|remote)\.(tsv|csv|parquet|arrow)$`)

// checkFolder refuses a dir that has anything other than an earlier split.
func checkFolder(fsys hdfsio.FS, dir string) error {
	info, err := fsys.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	refusal := fault.Inputf("%s exists and is not only an earlier split, so it is left alone: choose another name", dir)
	_, base := hdfsio.Split(dir)
	if err != nil || !info.IsDir() || base == "." {
		return refusal
	}
	folders, err := fsys.List(dir)
	for _, folder := range folders {
		files, err := fsys.List(hdfsio.Join(dir, folder.Name()))
		if err != nil || !folder.IsDir() || len(files) == 0 {
			return refusal
		}
		for _, file := range files {
			if file.IsDir() || !splitEntry.MatchString(folder.Name()+"/"+file.Name()) {
				return refusal
			}
		}
	}
	return err
}

// replaceFolder fills a hidden folder and renames it. No rename replaces a full
// folder, so an earlier split is first renamed away, and renamed back after a failure.
func replaceFolder(fsys hdfsio.FS, dir string, fill func(draft string) error) (err error) {
	parent, base := hdfsio.Split(dir)
	hidden := hdfsio.Join(parent, fmt.Sprintf(".%.100s.%s", base, rand.Text()[:10]))
	draft, earlier := hidden+".tmp", hidden+".old"
	defer func() { err = errors.Join(err, fsys.RemoveAll(draft)) }()
	if err := cmp.Or(fill(draft), checkFolder(fsys, dir)); err != nil {
		return err
	}
	if _, err := fsys.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return fsys.Rename(draft, dir)
	}
	if err := fsys.Rename(dir, earlier); err != nil {
		return err
	}
	if err := fsys.Rename(draft, dir); err != nil {
		return errors.Join(err, fsys.Rename(earlier, dir))
	}
	return fsys.RemoveAll(earlier)
}
