package align

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Result is a partition of each network.
type Result struct {
	Networks []NetworkResult
	Anchors  AnchorSummary
}

// NetworkResult is one network's partition.
type NetworkResult struct {
	Path    string
	Graph   ingest.Summary
	Quality partition.Quality
	Parts   []int32
	IDs     ingest.IDs
	Moves   *partition.MoveSummary
}

// AnchorSummary is runner.AnchorSummary.
type AnchorSummary struct {
	Count      int
	Together   int
	Split      int
	NMI        float64
	UnknownIDs int
}

func (n *networks) measure(ctx context.Context, env *jobs.Env, parts [][]int32, k int) (*Result, error) {
	env.Stage("measuring")
	together := n.anchors.Together(parts)
	result := &Result{Anchors: AnchorSummary{Count: len(n.anchors), Together: together, Split: len(n.anchors) - together, NMI: n.anchors.NMI(parts)}}
	for i, g := range n.graphs {
		quality, err := partition.Measure(ctx, env, g, parts[i], k)
		if err != nil {
			return nil, err
		}
		result.Networks = append(result.Networks, NetworkResult{n.inputs[i].Path, g.Summary(), quality, parts[i], g.IDs, nil})
		result.Anchors.UnknownIDs += n.unknown[i].Count
	}
	return result, nil
}

// networkFile returns where a folder of results has the partition of network i, from 0.
func networkFile(dir string, i int, to string) string {
	return hdfsio.Join(dir, fmt.Sprint(i+1, output.Extension(to)))
}

// write finishes all the files before any takes its place. Whatever else is in the folder stays.
func (n *networks) write(ctx context.Context, env *jobs.Env, dir, to string, parts [][]int32) (err error) {
	env.Stage("writing")
	_, err = env.FS.Stat(dir)
	isNew, beside := errors.Is(err, fs.ErrNotExist), dir
	if isNew {
		beside, _ = hdfsio.Split(dir)
	}
	draft := hdfsio.Join(beside, ".kerf-"+rand.Text()[:10]+".tmp")
	defer func() { err = errors.Join(err, env.FS.RemoveAll(draft)) }()
	for i, g := range n.graphs {
		if err := output.Parts(ctx, env, networkFile(draft, i, to), to, g, parts[i]); err != nil {
			return err
		}
	}
	if isNew {
		return env.FS.Rename(draft, hdfsio.Join(dir))
	}
	for i := range n.graphs {
		if err := env.FS.Rename(networkFile(draft, i, to), networkFile(dir, i, to)); err != nil {
			return err
		}
	}
	if stale := networkFile(dir, len(n.graphs), to); paths.CheckExists(env.FS, stale) == nil {
		env.Warn(fmt.Sprintf("%s is from an earlier run with more graphs, and does not belong to this result", stale))
	}
	for _, other := range output.PartsFormats {
		if stale := networkFile(dir, 0, other); stale != networkFile(dir, 0, to) && paths.CheckExists(env.FS, stale) == nil {
			env.Warn(fmt.Sprintf("%s is from an earlier run in another format: remove those files before the folder is read", stale))
		}
	}
	return nil
}

// filesIn returns the file of each network in a folder of results, or nil if dir is empty.
func filesIn(env *jobs.Env, dir string, networks int) (files []string, err error) {
	if dir == "" {
		return nil, nil
	}
	formats := slices.DeleteFunc(slices.Clone(output.PartsFormats), func(to string) bool {
		_, err := env.FS.Stat(networkFile(dir, 0, to))
		return err != nil
	})
	switch len(formats) {
	case 0:
		return nil, fault.Inputf("%s is not a folder that align wrote: it has no 1.tsv, nor such a file in another format", dir)
	case 1:
	default:
		return nil, fault.Inputf("%s has results as both %s and %s: keep one of them", dir, formats[0], formats[1])
	}
	for i := 0; i < networks && err == nil; i++ {
		files = append(files, networkFile(dir, i, formats[0]))
		err = paths.CheckExists(env.FS, files[i])
	}
	return files, err
}
