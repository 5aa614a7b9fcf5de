// Package chain reads, checks and runs a chain file: a list of steps, each a
// whole command or one registered job. docs/chains.md describes the format.
package chain

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kerf/kerf/internal/fault"
)

const version = 1

// MaxFileBytes bounds a chain file, and a file of records.
const MaxFileBytes = 16 << 20

// Step is a step as it is written. It has a Command or a Job.
type Step struct {
	Name string `yaml:"name"`

	Command string               `yaml:"command"`
	Args    []string             `yaml:"args"`
	Flags   map[string]yaml.Node `yaml:"flags"`

	Job    string    `yaml:"job"`
	Graph  string    `yaml:"graph"`
	Input  string    `yaml:"input"`
	Params yaml.Node `yaml:"params"`
	Output string    `yaml:"output"`
	To     string    `yaml:"to"`

	// Place says, for messages, where the step is written. It is empty on a command line.
	Place string `yaml:"-"`
}

// Parse reads the steps of the chain file with that name and content.
func Parse(name string, content []byte) ([]Step, error) {
	var head struct {
		Version int
		Steps   []yaml.Node
	}
	if err := yaml.Unmarshal(content, &head); err != nil && head.Version <= version {
		return nil, syntaxError(name, err)
	}
	switch {
	case head.Version > version:
		return nil, fault.Inputf("%s has version %d, but this kerf reads only %d: use a newer one", name, head.Version, version)
	case head.Version != version:
		return nil, fault.Inputf("%s has no version: begin it with \"version: %d\"", name, version)
	}
	var file struct {
		Version int
		Steps   []*Step
	}
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	decoder.KnownFields(true)
	if err := decoder.Decode(&file); err != nil {
		return nil, syntaxError(name, err)
	}
	if err := decoder.Decode(new(yaml.Node)); !errors.Is(err, io.EOF) {
		return nil, fault.Inputf("%s has several YAML documents: put all steps in the first", name)
	}
	if len(file.Steps) == 0 {
		return nil, fault.Inputf("%s has no steps: list them under \"steps:\"", name)
	}
	steps := make([]Step, len(file.Steps))
	for i, step := range file.Steps {
		if step != nil {
			steps[i] = *step
		}
		if steps[i].Name == "" {
			steps[i].Name = strconv.Itoa(i + 1)
		}
		steps[i].Place = fmt.Sprintf("%s, line %d, step %s", name, head.Steps[i].Line, steps[i].Name)
	}
	return steps, nil
}

func syntaxError(name string, err error) error {
	text := strings.TrimPrefix(err.Error(), "yaml: ")
	if typeErr := new(yaml.TypeError); errors.As(err, &typeErr) {
		text = typeErr.Errors[0]
		if field, _, unknown := strings.Cut(text, " not found in type"); unknown {
			text = field + " is not part of the format"
		} else if value, _, misplaced := strings.Cut(text, " into "); misplaced {
			text = strings.Replace(value, "cannot unmarshal !!", "did not expect the ", 1)
		}
	}
	return fault.Inputf("%s: %s: see kerf run --help", name, text)
}

// addPlace adds the step's place to an error.
func (s *Step) addPlace(err error) error {
	if err == nil || s.Place == "" {
		return err
	}
	return fmt.Errorf("%s: %w", s.Place, err)
}

func (s *Step) checkKind() error {
	switch {
	case (s.Command == "") == (s.Job == ""):
		return fault.Inputf("a step needs either a command or a job")
	case s.Command != "" && (s.Graph != "" || s.Input != "" || s.Output != "" || s.To != "" || !s.Params.IsZero()):
		return fault.Inputf("graph, input, params and output are for a job: a command takes args and flags")
	case s.Job != "" && (s.Args != nil || s.Flags != nil):
		return fault.Inputf("args and flags are for a command: a job takes graph, input, params and output")
	}
	return nil
}

// commandLine returns the words that would follow "kerf". A list repeats its flag.
func (s *Step) commandLine() ([]string, error) {
	words := []string{s.Command}
	for _, name := range slices.Sorted(maps.Keys(s.Flags)) {
		node := s.Flags[name]
		values := []*yaml.Node{&node}
		if resolve(&node).Kind == yaml.SequenceNode {
			values = resolve(&node).Content
		}
		for _, value := range values {
			if value = resolve(value); value.Kind != yaml.ScalarNode || value.ShortTag() == "!!null" || isReference(value) {
				return nil, fault.Inputf("the flag %s needs a plain value; true turns a switch on", name)
			}
			bare := strings.TrimLeft(name, "-")
			words = append(words, "--"[:min(2, len(bare))]+bare+"="+value.Value) // -k, but --seed
		}
	}
	return slices.Concat(words, []string{"--"}, s.Args), nil
}

func resolve(node *yaml.Node) *yaml.Node {
	for node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	return node
}

// ParseParams turns settings such as "lanes.blocks_per_lane=4" into a step's Params.
func ParseParams(settings []string) (yaml.Node, error) {
	params := yaml.Node{Kind: yaml.MappingNode}
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		var document yaml.Node
		if err := yaml.Unmarshal([]byte(text), &document); err != nil || len(document.Content) == 0 {
			return params, fault.Inputf("--param is %q: write NAME=VALUE, with the value in YAML", setting)
		}
		node, path := document.Content[0], strings.Split(name, ".")
		for _, key := range slices.Backward(path) {
			node = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{{Kind: yaml.ScalarNode, Value: key}, node}}
		}
		params.Content = append(params.Content, node.Content...)
	}
	return params, nil
}
