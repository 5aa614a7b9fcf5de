package chain

import (
	"cmp"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/memory"
	"github.com/kerf/kerf/internal/paths"
)

// graphFields holds the fields that !graph can select.
type graphFields struct {
	Shape    graph.Shape
	Vertices graph.Vertices
	Sizes    []int64
	EdgeUnit float64
	Lanes    lane.Plan
}

func isReference(node *yaml.Node) bool {
	return strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!")
}

func (c *compiler) compileReference(node *yaml.Node, t reflect.Type, path string) (setter, error) {
	words := []string{node.Value}
	if node.Kind == yaml.SequenceNode {
		words = words[:0]
		for _, word := range node.Content {
			words = append(words, resolve(word).Value)
		}
	}
	switch {
	case node.Tag == "!from" && len(words) == 1:
		return c.compileFrom(words[0], "", t, path)
	case node.Tag == "!from" && len(words) == 2:
		return c.compileFrom(words[0], words[1], t, path)
	case node.Tag != "!graph" && node.Tag != "!parts" || len(words) != 1 || words[0] == "":
		return nil, fault.Inputf("%s: write !from SOURCE, !from [SOURCE, FIELD], !graph FIELD or !parts FILE", path)
	case c.step.Graph == "":
		return nil, fault.Inputf("%s uses %s, so the step needs a graph", path, node.Tag)
	case node.Tag == "!parts":
		c.step.reads = append(c.step.reads, paths.LaterInput("!parts", words[0]))
		fill, err := compileParts(words[0], t, path)
		return fill, cmp.Or(err, c.checker.checkExists(words[0]))
	}
	index, found, err := selectField(reflect.TypeFor[graphFields](), words[0], "the graph")
	if err == nil && found != t {
		err = mismatch(path, t, "!graph "+words[0], found)
	}
	return func(s *scope, v reflect.Value) error {
		g := s.graph
		lanes := lane.Divide(s.env.Room(), g.Shape, 0, memory.PartitionBytesPerVertex)
		v.Set(reflect.ValueOf(graphFields{g.Shape, g.Vertices, g.Sizes, g.EdgeUnit, lanes}).FieldByIndex(index))
		return nil
	}, err
}

func compileParts(file string, t reflect.Type, path string) (setter, error) {
	if parts := reflect.TypeFor[[]int32](); t != parts {
		return nil, mismatch(path, t, "!parts", parts)
	}
	return func(s *scope, v reflect.Value) error {
		parts, _, err := s.graph.ReadParts(s.ctx, s.env, file, 0)
		v.Set(reflect.ValueOf(parts))
		return err
	}, nil
}

// compileFrom fills a value with a data set's only record, or a list with all
// its records. If a field is named, it takes that field of each record instead.
func (c *compiler) compileFrom(name, field string, t reflect.Type, path string) (setter, error) {
	if c.checker.findStep(name) == nil {
		c.step.reads = append(c.step.reads, paths.LaterInput("!from", name))
	}
	from, err := c.checker.findSource(name)
	if err != nil {
		return nil, err
	}
	index, found, err := selectField(from.recordType, field, "a record of "+name)
	if err != nil {
		return nil, err
	}
	all := t == reflect.SliceOf(found)
	if !all && t != found && t != reflect.PointerTo(found) {
		return nil, mismatch(path, t, strings.TrimSuffix(name+"'s "+field, "'s "), found)
	}
	fill := func(s *scope, v reflect.Value) error {
		data, err := from.open(s)
		if err != nil {
			return err
		}
		if !all && len(data.Records) != 1 {
			return fault.Inputf("%s takes one record, but %s has %d", path, name, len(data.Records))
		}
		return assignRecords(v, data, index, all)
	}
	if t == reflect.PointerTo(found) {
		fill = behindPointer(fill)
	}
	return fill, nil
}

func assignRecords(v reflect.Value, data *engine.Data, index []int, all bool) error {
	for _, record := range data.Records {
		value, err := record.Load(data.Type)
		if err != nil {
			return err
		}
		selected := reflect.ValueOf(value)
		if index != nil {
			if selected = reflect.Indirect(selected); !selected.IsValid() {
				return fault.Inputf("a record is null, so it has no fields")
			}
			selected = selected.FieldByIndex(index)
		}
		if all {
			selected = reflect.Append(v, selected)
		}
		v.Set(selected)
	}
	return nil
}

// selectField follows a path such as "shape.n". An empty one selects the whole.
func selectField(t reflect.Type, path, what string) (index []int, _ reflect.Type, err error) {
	if path == "" {
		return nil, t, nil
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for name := range strings.SplitSeq(path, ".") {
		field, err := findField(t, name, what)
		if err != nil {
			return nil, nil, err
		}
		index, t, what = append(index, field.Index...), field.Type, name
	}
	return index, t, nil
}

func mismatch(path string, wanted reflect.Type, source string, found reflect.Type) error {
	return fault.Inputf("%s is a %s, but %s is a %s", path, wanted, source, found)
}
