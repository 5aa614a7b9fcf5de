package chain

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/dataset"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/paths"
)

// Checked is a step whose names and types are right.
type Checked struct {
	Step
	// Words is a command's command line, without "kerf".
	Words []string

	job    *engine.Definition
	input  *source
	params setter
	reads  []paths.Path // the files that its parameters name
	zeros  []string     // the parameters whose defaults do not apply
	// lastUse is the index of the last step that reads this one's output.
	lastUse int
}

// source is a data set that a step reads.
type source struct {
	recordType reflect.Type
	open       func(*scope) (*engine.Data, error)
}

type checker struct {
	fs      hdfsio.FS
	steps   []*Checked
	written []string // what earlier commands may write: the values of all their flags
}

// CommandCheck checks a command's words, and with exists its inputs, which an earlier step may write.
type CommandCheck func(words []string, exists func(name string) error) error

// Check finds what is wrong with the steps before any of them runs. It reads
// only manifests and files of records.
func Check(fsys hdfsio.FS, steps []Step, checkCommand CommandCheck) ([]*Checked, error) {
	c := &checker{fs: fsys}
	for i, step := range steps {
		checked := &Checked{Step: step, lastUse: i}
		if err := c.checkStep(checked, checkCommand); err != nil {
			return nil, step.addPlace(err)
		}
		c.steps = append(c.steps, checked)
	}
	return c.steps, nil
}

func (c *checker) checkStep(step *Checked, checkCommand CommandCheck) (err error) {
	if err := step.checkKind(); err != nil {
		return err
	}
	for _, earlier := range c.steps {
		if earlier.Name == step.Name {
			return fault.Inputf("an earlier step has the same name: choose another")
		}
	}
	if step.Job != "" {
		return c.checkJob(step)
	}
	if step.Words, err = step.commandLine(); err != nil {
		return err
	}
	err = checkCommand(step.Words, c.checkExists)
	for _, node := range step.Flags {
		c.written = append(c.written, resolve(&node).Value)
	}
	return err
}

func (c *checker) checkJob(step *Checked) (err error) {
	if step.job, err = findJob(step.Job); err != nil {
		return err
	}
	if err := paths.CheckNames(step.paths()); err != nil {
		return err
	}
	if step.Graph != "" {
		if err := c.checkExists(step.Graph); err != nil {
			return err
		}
	}
	compiler := &compiler{checker: c, step: step}
	if step.input, err = compiler.findInput(step.job.In); err != nil {
		return err
	}
	if step.input.recordType != step.job.In {
		return fault.Inputf("job %s takes records of %s, but its input has %s", step.Job, step.job.In, step.input.recordType)
	}
	if err := c.checkOutput(step); err != nil {
		return err
	}
	step.params, err = compiler.compileParams()
	return cmp.Or(paths.CheckNames(step.reads), err)
}

// checkExists accepts what an earlier command may write, with the folders above it and the files below.
func (c *checker) checkExists(path string) error {
	if slices.ContainsFunc(c.written, func(name string) bool {
		return name != "" && (paths.Same(name, path) || paths.IsBelow(path, name) || paths.IsBelow(name, path))
	}) {
		return nil
	}
	return paths.CheckExists(c.fs, path)
}

// IsText reports whether a job's input or output is a list in a file, not a stored data set.
func IsText(path string) bool { return path == "-" || strings.HasSuffix(path, ".json") }

func (c *compiler) findInput(t reflect.Type) (*source, error) {
	switch name := c.step.Input; {
	case name == "" && c.step.Graph == "":
		return nil, fault.Inputf("a job needs an input or a graph")
	case name == "":
		return &source{reflect.TypeFor[*graph.Block](), (*scope).blocks}, nil
	case inputFormats[t] != nil:
		return c.checker.findFiles(name, t)
	case IsText(name) && c.checker.findStep(name) == nil:
		return c.readRecords(name, t)
	}
	return c.checker.findSource(c.step.Input)
}

// findStep returns the last step with that name or that output.
func (c *checker) findStep(name string) (found *Checked) {
	for _, step := range c.steps {
		if step.Name == name || step.Output != "" && paths.Same(step.Output, name) {
			found = step
		}
	}
	return found
}

func (c *checker) findSource(name string) (*source, error) {
	if step := c.findStep(name); step != nil {
		if step.job == nil {
			return nil, fault.Inputf("step %s is a command, which gives files, not records: name its file in graph or !parts", name)
		}
		if step.To != "" {
			return nil, fault.Inputf("step %s writes files, which only a job that takes splits can read: drop its to", name)
		}
		step.lastUse = len(c.steps)
		return &source{step.job.Out, func(s *scope) (*engine.Data, error) { return s.outputs[step], nil }}, nil
	}
	stored, err := dataset.Open(c.fs, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("%q is neither an earlier step nor a stored data set", name)
	} else if err != nil {
		return nil, err
	}
	for _, job := range engine.Names() {
		if t := engine.Lookup(job).Out; stored.Holds(t) {
			return &source{t, func(s *scope) (*engine.Data, error) { return s.openStored(name, t) }}, nil
		}
	}
	return nil, fault.Inputf("%s holds records of %s as another version of kerf had them: make it again with this one", name, stored.Type)
}

func (c *compiler) readRecords(name string, t reflect.Type) (*source, error) {
	content, err := ReadFile(c.checker.fs, name)
	if err != nil {
		return nil, err
	}
	var document yaml.Node
	if err := yaml.Unmarshal(content, &document); err != nil || len(document.Content) == 0 {
		return nil, fault.Inputf("%s is not a JSON list of records", name)
	}
	fill, err := c.compile(document.Content[0], reflect.SliceOf(t), name)
	return &source{t, func(s *scope) (*engine.Data, error) {
		list, data := reflect.New(reflect.SliceOf(t)).Elem(), &engine.Data{Type: t}
		err := fill(s, list)
		for i := range list.Len() {
			data.Records = append(data.Records, engine.Record{Value: list.Index(i).Interface()})
		}
		return data, err
	}}, err
}

// ReadFile returns a chain file, or a file of records.
func ReadFile(fsys hdfsio.FS, name string) ([]byte, error) {
	if _, err := hdfsio.Resolve(name); err != nil {
		return nil, err
	}
	file, err := fsys.Open(name, 0)
	var content []byte
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
		err = errors.Join(err, file.Close())
	}
	switch {
	case err != nil && (!hdfsio.IsHDFS(name) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission)):
		return nil, fault.Inputf("%w", err)
	case len(content) > MaxFileBytes:
		return nil, fault.Inputf("%s is larger than %d MiB: keep large data in a graph or a stored data set", name, MaxFileBytes>>20)
	}
	return content, err
}
