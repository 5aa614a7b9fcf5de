package runner

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// AlignResult is a partition of each network and their summary, which is its JSON form.
type AlignResult struct {
	Networks []NetworkResult `json:"networks"`
	Anchors  AnchorSummary   `json:"anchors"`
	Seconds  float64         `json:"seconds,omitempty"`
}

// NetworkResult is one network's partition.
type NetworkResult struct {
	Path  string       `json:"path"`
	Graph GraphSummary `json:"graph"`
	Quality
	Labels `json:"-"`
}

// AnchorSummary says how well the networks' partitions agree.
type AnchorSummary struct {
	// Count is the users with an account in two graphs or more. Those that are
	// Together have all their accounts in one part, and the rest are Split.
	Count    int `json:"count"`
	Together int `json:"together"`
	Split    int `json:"split"`
	// NMI is the normalised mutual information of the anchors' parts in two
	// networks; for more, its mean over the pairs, weighted by shared anchors.
	NMI float64 `json:"nmi"`
	// UnknownIDs counts the ids of the table that are not in their graph.
	UnknownIDs int `json:"unknown_ids"`
}

func (n *networks) measure(ctx context.Context, env *jobs.Env, parts [][]int32, k int) (*AlignResult, error) {
	env.Stage("measuring")
	together := n.anchors.Together(parts)
	result := &AlignResult{Anchors: AnchorSummary{Count: len(n.anchors), Together: together, Split: len(n.anchors) - together, NMI: n.anchors.NMI(parts)}}
	for i, g := range n.graphs {
		quality, err := measureQuality(ctx, env, g, parts[i], k)
		if err != nil {
			return nil, err
		}
		result.Networks = append(result.Networks, NetworkResult{n.inputs[i].Path, summarize(g), quality, Labels{parts[i], g.IDs}})
		result.Anchors.UnknownIDs += n.unknown[i].Count
	}
	return result, nil
}

// networkFile returns where a folder of results has the partition of network i, from 0.
func networkFile(dir string, i int, to string) string {
	return hdfsio.Join(dir, fmt.Sprint(i+1, formatExtension(to)))
}

// formatsIn returns the formats in which a folder has a result of Align.
func formatsIn(env *jobs.Env, dir string) (formats []string) {
	for _, to := range partsFormats {
		if _, err := env.FS.Stat(networkFile(dir, 0, to)); err == nil {
			formats = append(formats, to)
		}
	}
	return formats
}

func (o *AlignOptions) checkFiles(env *jobs.Env, graphs []Input) error {
	if o.DatumParts != "" {
		if err := ingest.CheckExists(env.FS, o.DatumParts); err != nil {
			return err
		}
	}
	if o.Output == "" {
		return nil
	}
	if info, err := env.FS.Stat(o.Output); o.Output == "-" || err == nil && !info.IsDir() {
		return fault.Inputf("the output %s is not a folder: align writes a file for each graph", o.Output)
	}
	inputs := []string{o.Anchors}
	for _, in := range graphs {
		inputs = append(inputs, in.Path)
	}
	for i := range graphs {
		if i == 1 && o.DatumParts != "" { // it may be the first file, which would stay the same
			inputs = append(inputs, o.DatumParts)
		}
		if err := checkOutput(env, networkFile(o.Output, i, o.To), inputs...); err != nil {
			return err
		}
	}
	return nil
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
		if err := writeParts(ctx, env, networkFile(draft, i, to), g, parts[i]); err != nil {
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
	if stale := networkFile(dir, len(n.graphs), to); ingest.CheckExists(env.FS, stale) == nil {
		env.Warn(fmt.Sprintf("%s is from an earlier run with more graphs, and does not belong to this result", stale))
	}
	return nil
}
