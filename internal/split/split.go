// Package split implements kerf split, which gives each part of a graph its own tables.
package split

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"regexp"
	"slices"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partfile"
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
	folder := partfile.Folder{Engine: env.Engine(g.Edges()), FS: env.FS, Dir: c.Output, Check: checkFolder}
	files, err := writeJob.Collect(ctx, folder, &writeParams{
		Split: params{K: k, Parts: parts}, To: c.To,
		IDs: g.IDs, Vertices: g.Vertices, VertexUnits: g.VertexUnits, Weighted: g.Shape.Weighted, EdgeUnit: g.EdgeUnit,
	}, g.Blocks)
	if err != nil {
		return nil, err
	}
	result := &Result{Graph: g.Summary()}
	for tables := range slices.Chunk(files, Tables) {
		result.Parts = append(result.Parts, PartSummary{tables[Vertices].Rows, tables[Edges].Rows, tables[Remote].Rows})
	}
	return result, nil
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
