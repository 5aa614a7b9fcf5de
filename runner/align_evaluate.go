package runner

import (
	"context"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
)

// EvaluateAlignmentOptions are the options of EvaluateAlignment.
type EvaluateAlignmentOptions struct {
	// Anchors is the table that AlignOptions describes.
	Anchors string
	// Parts has a partition for each graph, or is one folder as Align writes it.
	Parts []string
	// K is the number of parts. If it is 0, the files tell.
	K       int
	Runtime Runtime
}

// EvaluateAlignment measures a partition of each network, and how well they agree on the anchors.
func EvaluateAlignment(ctx context.Context, graphs []Input, options EvaluateAlignmentOptions) (*AlignResult, error) {
	if err := validateNetworks(graphs, options.Anchors); err != nil {
		return nil, err
	}
	files := options.Parts
	if len(files) != 1 && len(files) != len(graphs) {
		return nil, fault.Inputf("there are %d partitions for %d graphs: name one for each, or the folder that align wrote", len(files), len(graphs))
	}
	if options.K < 0 {
		return nil, fault.Inputf("-k is %d: it must be 1 or more", options.K)
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*AlignResult, error) {
		if len(files) == 1 {
			formats := append(formatsIn(env, files[0]), "")
			if len(formats) > 2 {
				return nil, fault.Inputf("%s has results as both %s and %s: name the file of each graph", files[0], formats[0], formats[1])
			}
			files = nil
			for i := range graphs {
				files = append(files, networkFile(options.Parts[0], i, formats[0]))
			}
		}
		networks, err := loadNetworks(ctx, env, graphs, options.Anchors)
		defer networks.release()
		if err != nil {
			return nil, err
		}
		parts, k := make([][]int32, len(graphs)), 0
		for i, g := range networks.graphs {
			var needed int
			if parts[i], needed, err = g.ReadParts(ctx, env, files[i], options.K); err != nil {
				return nil, err
			}
			k = max(k, needed)
		}
		return networks.measure(ctx, env, parts, k)
	})
}
