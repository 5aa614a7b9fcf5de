package runner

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
	"github.com/kerf/kerf/internal/split"
	"github.com/kerf/kerf/jobs"
)

// SplitOptions are the options of Split.
type SplitOptions struct {
	// Parts and K are as in EvaluateOptions, but the parts are numbers, which are kept.
	Parts string
	K     int
	// Output is the folder that gets a folder for each part.
	Output string
	// To is "tsv", which is the default, "csv", "parquet" or "arrow".
	To      string
	Runtime Runtime
}

// SplitResult describes what Split wrote.
type SplitResult struct {
	Graph GraphSummary  `json:"graph"`
	Parts []PartSummary `json:"parts"`
}

// PartSummary counts the rows of one part's tables.
type PartSummary struct {
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	Remote   int64 `json:"remote"`
}

// Split writes each part's vertices, its edges, and its neighbours in other
// parts. The folder appears whole or not at all, and replaces only an earlier split.
func Split(ctx context.Context, in Input, options SplitOptions) (*SplitResult, error) {
	if err := cmp.Or(validateParts(in, options.Parts, options.K), validateFormat(options.To, tableFormats)); err != nil {
		return nil, err
	}
	if options.Output == "" || isStream(options.Output) {
		return nil, fault.Inputf("split writes a folder, which %q cannot be: name one with -o", options.Output)
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*SplitResult, error) {
		dir := hdfsio.Join(followLinks(options.Output))
		if err := cmp.Or(ingest.CheckExists(env.FS, options.Parts), checkSplitPlace(env.FS, dir), checkPlace(env, dir, in.Path, options.Parts)); err != nil {
			return nil, err
		}
		g, err := load(ctx, env, in, reserving(16))
		if err != nil {
			return nil, err
		}
		defer g.Blocks.Release()
		parts, k, err := g.ReadServers(ctx, env, options.Parts, options.K)
		if err != nil {
			return nil, err
		}
		env.Stage("splitting")
		rows, err := split.Split(ctx, env, &g.Level, parts, k)
		if err != nil {
			return nil, err
		}
		defer rows.Release()
		env.Stage("writing")
		w := splitWriter{env: env, g: g, parts: parts, to: options.To, rows: rows}
		result := &SplitResult{Graph: summarize(g), Parts: make([]PartSummary, k)}
		if err := replaceSplit(env.FS, dir, func(draft string) error { return w.write(ctx, draft, result.Parts) }); err != nil {
			return nil, err
		}
		return result, nil
	})
}

var splitEntry = regexp.MustCompile(`^part-\d{5,}/(vertices|edges|remote)\.(tsv|csv|parquet|arrow)$`)

// checkSplitPlace refuses a dir that has anything which Split did not write.
func checkSplitPlace(fsys hdfsio.FS, dir string) error {
	info, err := fsys.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	refusal := fault.Inputf("%s exists and is not only an earlier split, so it is left alone: choose another name", dir)
	if _, base := hdfsio.Split(dir); err != nil || !info.IsDir() || base == "." {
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

// replaceSplit fills a hidden folder and renames it. No rename replaces a full
// folder, so an earlier split first steps aside, and comes back after a failure.
func replaceSplit(fsys hdfsio.FS, dir string, fill func(draft string) error) (err error) {
	parent, base := hdfsio.Split(dir)
	hidden := hdfsio.Join(parent, fmt.Sprintf(".%.100s.%s", base, rand.Text()[:10]))
	draft, earlier := hidden+".tmp", hidden+".old"
	defer func() { err = errors.Join(err, fsys.RemoveAll(draft)) }()
	if err := cmp.Or(fill(draft), checkSplitPlace(fsys, dir)); err != nil {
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
