package runner

import (
	"bufio"
	"context"
	"fmt"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/jobs"
)

// GenerateOptions describes a synthetic graph.
type GenerateOptions struct {
	// Model is "social", "rmat", "lfr" or "grid".
	Model string
	// Vertices and Edges size any but a grid. Edges is ten for each vertex if 0.
	Vertices int
	Edges    int64
	// Mixing is the share of a social or LFR graph's edges that leave their community.
	Mixing float64
	// Width and Height size a grid.
	Width, Height int
	LFR           LFROptions
	Seed          uint64
	// Output is the edge list to write, or "-" for standard output.
	Output  string
	Runtime Runtime
}

// GenerateResult counts what Generate wrote.
type GenerateResult struct {
	// Vertices bounds the ids. An R-MAT graph does not use them all.
	Vertices int `json:"vertices"`
	// Edges counts the rows. An R-MAT graph has repeats among them.
	Edges int64 `json:"edges"`
}

// Generate writes a synthetic graph as an edge list, in one pass and little
// memory unless it is an LFR graph.
func Generate(ctx context.Context, options GenerateOptions) (*GenerateResult, error) {
	edges, command, err := options.model()
	if err != nil {
		return nil, err
	}
	if format.IsColumnar(options.Output) {
		return nil, fault.Inputf("generate writes text, which %s is not named as: end the name in .txt or .csv", options.Output)
	}
	if named := format.ByName(options.Output); named != "" && named != format.EdgeList {
		return nil, fault.Inputf("generate writes edge lists, which %s is not named as: write a .txt file, and then use kerf convert", options.Output)
	}
	if options.Model == "lfr" {
		return generateLFR(ctx, options)
	}
	return drive(ctx, options.Runtime, func(env *jobs.Env) (*GenerateResult, error) {
		if err := checkOutput(env, options.Output); err != nil {
			return nil, err
		}
		env.Stage("generating the graph")
		result := &GenerateResult{Vertices: options.Vertices}
		err := writeOutput(ctx, env, options.Output, func(w *bufio.Writer) (err error) {
			result.Edges, err = writeGenerated(w, edges, command, format.SeparatorFor(options.Output))
			return err
		})
		if err != nil {
			return nil, err
		}
		return result, nil
	})
}

func writeGenerated(w *bufio.Writer, edges synthetic.Edges, command string, separator byte) (count int64, err error) {
	if separator == ',' {
		fmt.Fprint(w, format.EdgeHeader(separator, false))
	} else {
		fmt.Fprintln(w, "# A synthetic graph, made by: kerf generate", command)
	}
	var line []byte
	for u, v := range edges {
		line = append(strconv.AppendInt(line[:0], int64(u), 10), separator)
		line = append(strconv.AppendInt(line, int64(v), 10), '\n')
		if _, err := w.Write(line); err != nil {
			return 0, err
		}
		count++
	}
	return count, nil
}

// model fills in the options, and returns their graph and the arguments that
// make it. For an LFR graph it only checks the options that others have too.
func (o *GenerateOptions) model() (edges synthetic.Edges, command string, err error) {
	switch {
	case o.Model != "lfr" && o.LFR != LFROptions{}:
		return nil, "", fault.Inputf("--truth, --overlap, --memberships, --max-degree, --min-size and --max-size describe planted communities: use the model lfr")
	case o.Model == "grid":
		return o.grid()
	case o.Model != "social" && o.Model != "rmat" && o.Model != "lfr":
		return nil, "", fault.Inputf("there is no model %q: use lfr, social, rmat or grid", o.Model)
	case o.Width != 0 || o.Height != 0:
		return nil, "", fault.Inputf("--width and --height size a grid: give --vertices and --edges")
	case o.Vertices < 2 || o.Vertices > graph.MaxVertices:
		return nil, "", fault.Inputf("--vertices is %d: it must be from 2 to %d", o.Vertices, graph.MaxVertices)
	case !(0 <= o.Mixing && o.Mixing <= 1):
		return nil, "", fault.Inputf("--mixing is %v: it must be from 0 to 1", o.Mixing)
	}
	n := int64(o.Vertices)
	fewest, most := int64(1), n*(n-1)/2
	if o.Model == "social" {
		fewest = n - 1
	}
	if o.Edges == 0 {
		o.Edges = min(10*n, most)
	}
	if o.Edges < fewest || o.Edges > most {
		return nil, "", fault.Inputf("--edges is %d: for %d vertices it must be from %d to %d", o.Edges, n, fewest, most)
	}
	if o.Model == "lfr" {
		return nil, "", nil
	}
	command = fmt.Sprintf("%s --vertices %d --edges %d --seed %d", o.Model, n, o.Edges, o.Seed)
	if o.Model == "rmat" {
		return synthetic.RMAT(o.Vertices, o.Edges, o.Seed), command, nil
	}
	return synthetic.Social(o.Vertices, o.Edges, o.Mixing, o.Seed), fmt.Sprint(command, " --mixing ", o.Mixing), nil
}

func (o *GenerateOptions) grid() (edges synthetic.Edges, command string, err error) {
	if o.Vertices != 0 || o.Edges != 0 {
		return nil, "", fault.Inputf("a grid is sized by --width and --height, not by --vertices or --edges")
	}
	if o.Width < 1 || o.Height < 1 || o.Width > graph.MaxVertices/o.Height || o.Width*o.Height < 2 {
		return nil, "", fault.Inputf("the grid is %d by %d: give a --width and a --height that make 2 to %d vertices", o.Width, o.Height, graph.MaxVertices)
	}
	o.Vertices = o.Width * o.Height
	return synthetic.Grid(o.Width, o.Height), fmt.Sprintf("grid --width %d --height %d", o.Width, o.Height), nil
}
