// Package generate implements kerf generate, which writes the graphs of package synthetic.
package generate

import (
	"bufio"
	"context"
	"fmt"
	"strconv"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/generate/synthetic"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Command is one run of kerf generate. runner.GenerateOptions describes the fields.
type Command struct {
	Model, Output           string
	Vertices, Width, Height int
	Edges                   int64
	Mixing                  float64
	LFR                     LFROptions
	Seed                    uint64
}

// Result is the size of the graph that was written.
type Result struct {
	Vertices int
	Edges    int64
}

// Validate checks the options.
func (c *Command) Validate() error {
	_, _, err := new(*c).model()
	switch named := format.ByName(c.Output); {
	case err != nil:
		return err
	case c.Output == "":
		return fault.Inputf("the output has no name: give one with -o")
	case format.IsColumnar(c.Output):
		return fault.Inputf("generate writes text, which %s is not named as: end the name in .txt or .csv", c.Output)
	case named != "" && named != format.EdgeList:
		return fault.Inputf("generate writes edge lists, which %s is not named as: write a .txt file, and then use kerf convert", c.Output)
	}
	return nil
}

// Paths lists what the command writes.
func (c *Command) Paths() []paths.Path {
	return []paths.Path{paths.File("-o", c.Output), paths.File("--truth", c.LFR.Truth)}
}

// Run writes the graph.
func (c *Command) Run(ctx context.Context, env *jobs.Env) (result Result, err error) {
	edges, command, err := c.model()
	if err != nil {
		return result, err
	}
	env.Stage("generating the graph")
	var truth [][]uint32
	if c.Model == "lfr" {
		if edges, truth, err = c.plant(env); err != nil {
			return result, err
		}
	}
	result.Vertices = c.Vertices
	err = output.File(ctx, env, c.Output, func(w *bufio.Writer) (err error) {
		result.Edges, err = writeGenerated(w, edges, command, format.SeparatorFor(c.Output))
		return err
	})
	if err == nil && c.LFR.Truth != "" {
		err = output.Cover(ctx, env, c.LFR.Truth, "", new(ingest.Consecutive(0, c.Vertices)), truth)
	}
	return result, err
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
// make it. For LFR the edges are nil: they take memory, so only plant makes them.
func (c *Command) model() (edges synthetic.Edges, command string, err error) {
	switch {
	case c.Model != "lfr" && c.LFR != LFROptions{}:
		return nil, "", fault.Inputf("--truth, --overlap, --memberships, --max-degree, --min-size and --max-size describe planted communities: use the model lfr")
	case c.Model == "grid":
		return c.grid()
	case c.Model != "social" && c.Model != "rmat" && c.Model != "lfr":
		return nil, "", fault.Inputf("there is no model %q: use lfr, social, rmat or grid", c.Model)
	case c.Width != 0 || c.Height != 0:
		return nil, "", fault.Inputf("--width and --height size a grid: give --vertices and --edges")
	case c.Vertices < 2 || c.Vertices > graph.MaxVertices:
		return nil, "", fault.Inputf("--vertices is %d: it must be from 2 to %d", c.Vertices, graph.MaxVertices)
	case !(0 <= c.Mixing && c.Mixing <= 1):
		return nil, "", fault.Inputf("--mixing is %v: it must be from 0 to 1", c.Mixing)
	}
	n := int64(c.Vertices)
	fewest, most := int64(1), n*(n-1)/2
	if c.Model == "social" {
		fewest = n - 1
	}
	if c.Edges == 0 {
		c.Edges = min(10*n, most)
	}
	if c.Edges < fewest || c.Edges > most {
		return nil, "", fault.Inputf("--edges is %d: for %d vertices it must be from %d to %d", c.Edges, n, fewest, most)
	}
	if c.Model == "lfr" {
		m, err := c.lfr()
		return nil, fmt.Sprintf("lfr --vertices %d --edges %d --seed %d --mixing %v --overlap %v --memberships %d --max-degree %d --min-size %d --max-size %d",
			m.Vertices, c.Edges, m.Seed, m.Mixing, m.Overlap, m.Memberships, m.MaxDegree, m.MinSize, m.MaxSize), err
	}
	command = fmt.Sprintf("%s --vertices %d --edges %d --seed %d", c.Model, n, c.Edges, c.Seed)
	if c.Model == "rmat" {
		return synthetic.RMAT(c.Vertices, c.Edges, c.Seed), command, nil
	}
	return synthetic.Social(c.Vertices, c.Edges, c.Mixing, c.Seed), fmt.Sprint(command, " --mixing ", c.Mixing), nil
}

func (c *Command) grid() (edges synthetic.Edges, command string, err error) {
	if c.Vertices != 0 || c.Edges != 0 {
		return nil, "", fault.Inputf("a grid is sized by --width and --height, not by --vertices or --edges")
	}
	if c.Width < 1 || c.Height < 1 || c.Width > graph.MaxVertices/c.Height || c.Width*c.Height < 2 {
		return nil, "", fault.Inputf("the grid is %d by %d: give a --width and a --height that make 2 to %d vertices", c.Width, c.Height, graph.MaxVertices)
	}
	c.Vertices = c.Width * c.Height
	return synthetic.Grid(c.Width, c.Height), fmt.Sprintf("grid --width %d --height %d", c.Width, c.Height), nil
}
