package chain

import (
	"reflect"

	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/partfile"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/mr"
)

// inputFormats cut a path into splits, for the jobs that take those as records.
var inputFormats = map[reflect.Type]func(s *scope, path string) (splits any, err error){
	reflect.TypeFor[mr.TextSplit](): func(s *scope, path string) (any, error) {
		return mr.TextInput{Path: path, FS: s.env.FS}.Splits(s.ctx)
	},
	reflect.TypeFor[mr.ArrowSplit](): func(s *scope, path string) (any, error) {
		return mr.ArrowInput{Path: path, FS: s.env.FS}.Splits(s.ctx)
	},
}

// outputFormats are the values of a step's "to".
var outputFormats = map[string]struct {
	records   reflect.Type
	extension string
}{
	"text":  {reflect.TypeFor[string](), ""},
	"arrow": {reflect.TypeFor[mr.Batch](), ".arrow"},
}

// findFiles returns the splits of a path, or of the folder that an earlier step writes.
func (c *checker) findFiles(path string, t reflect.Type) (*source, error) {
	var err error
	if step := c.findStep(path); step != nil && step.To != "" {
		path = step.Output
	} else if len(c.steps) == 0 { // else an earlier step may make it
		err = paths.CheckExists(c.fs, path)
	}
	return &source{t, func(s *scope) (*engine.Data, error) {
		splits, err := inputFormats[t](s, path)
		return engine.DataOf(splits), err
	}}, err
}

// checkOutput refuses a result that the job cannot write, or must not.
func (c *checker) checkOutput(step *Checked) error {
	switch format, known := outputFormats[step.To]; {
	case step.To == "" && (step.Output == "" || IsText(step.Output)):
		return nil
	case step.To == "":
		return dataset.CheckPlace(c.fs, step.Output)
	case !known:
		return fault.Inputf("to is %q: use text or arrow", step.To)
	case step.job.Out != format.records:
		return fault.Inputf("%s files hold records of %s, but job %s gives %s", step.To, format.records, step.Job, step.job.Out)
	case step.Output == "" || IsText(step.Output):
		return fault.Inputf("to needs a folder as the output")
	}
	return partfile.CheckParts(c.fs, step.Output)
}

// writeFiles runs a step that has a "to".
func (c *Command) writeFiles(s *scope, step *Checked, plan *engine.Plan) error {
	parts := partfile.Parts{Engine: s.engine(), FS: s.env.FS, Dir: step.Output, Extension: outputFormats[step.To].extension}
	written, counters, err := runPlan(s, parts, plan)
	if err != nil {
		return err
	}
	defer written.Release()
	files, err := partfile.Files(written)
	records := 0
	for _, file := range files {
		records += int(file.Rows)
	}
	c.JobDone(step, records, counters)
	return err
}
