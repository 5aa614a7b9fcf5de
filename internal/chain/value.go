package chain

import (
	"math"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kerf/kerf/internal/fault"
)

// A setter sets a value when its step runs. Types are checked earlier, when it is compiled.
type setter func(s *scope, v reflect.Value) error

// compiler makes the setters of one step.
type compiler struct {
	checker *checker
	step    *Checked
	nodes   int // compiled so far; limited, since YAML aliases can expand without end
}

func (c *compiler) compile(node *yaml.Node, t reflect.Type, path string) (setter, error) {
	const mostNodes, longestPath = MaxFileBytes / 2, 1000
	if c.nodes++; c.nodes > mostNodes || len(path) > longestPath {
		return nil, fault.Inputf("the aliases in %.100s repeat too much", path)
	}
	switch node = resolve(node); {
	case isReference(node):
		return c.compileReference(node, t, path)
	case node.IsZero() || node.ShortTag() == "!!null":
		return func(*scope, reflect.Value) error { return nil }, nil
	case t.Kind() == reflect.Pointer:
		fill, err := c.compile(node, t.Elem(), path)
		return behindPointer(fill), err
	case t.Kind() == reflect.Struct && node.Kind == yaml.MappingNode:
		return c.compileStruct(node, t, path)
	case node.Kind == yaml.SequenceNode && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array && t.Len() == len(node.Content)):
		return c.compileList(node, t, path)
	}
	value := reflect.New(t)
	whole := value.Elem().CanInt() || value.Elem().CanUint()
	if node.Kind != yaml.ScalarNode || whole && node.ShortTag() != "!!int" || node.Decode(value.Interface()) != nil ||
		value.Elem().CanFloat() && math.IsNaN(value.Elem().Float()) {
		return nil, fault.Inputf("%s must be %s", path, describeType(t))
	}
	return func(_ *scope, v reflect.Value) error { v.Set(value.Elem()); return nil }, nil
}

func behindPointer(fill setter) setter {
	return func(s *scope, v reflect.Value) error {
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		return fill(s, v.Elem())
	}
}

func (c *compiler) compileStruct(node *yaml.Node, t reflect.Type, path string) (setter, error) {
	indexes, fills := make([][]int, len(node.Content)/2), make([]setter, len(node.Content)/2)
	for i := range fills {
		name := resolve(node.Content[2*i]).Value
		field, err := findField(t, name, path)
		if err != nil {
			return nil, err
		}
		indexes[i] = field.Index
		if fills[i], err = c.compile(node.Content[2*i+1], field.Type, path+"."+name); err != nil {
			return nil, err
		}
	}
	return func(s *scope, v reflect.Value) (err error) {
		for i := 0; i < len(fills) && err == nil; i++ {
			err = fills[i](s, v.FieldByIndex(indexes[i]))
		}
		return err
	}, nil
}

func (c *compiler) compileList(node *yaml.Node, t reflect.Type, path string) (_ setter, err error) {
	fills := make([]setter, len(node.Content))
	for i, item := range node.Content {
		if fills[i], err = c.compile(item, t.Elem(), path+"[]"); err != nil {
			return nil, err
		}
	}
	return func(s *scope, v reflect.Value) (err error) {
		if t.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(t, len(fills), len(fills)))
		}
		for i := 0; i < len(fills) && err == nil; i++ {
			err = fills[i](s, v.Index(i))
		}
		return err
	}, nil
}

func findField(t reflect.Type, name, path string) (reflect.StructField, error) {
	var names []string
	for _, field := range fieldsOf(t) {
		if nameOf(field) == name {
			return field, nil
		}
		names = append(names, nameOf(field))
	}
	if names == nil {
		return reflect.StructField{}, fault.Inputf("%s has no fields, so none named %q", path, name)
	}
	return reflect.StructField{}, fault.Inputf("%s has no field %q: use %s", path, name, strings.Join(names, ", "))
}

// fieldsOf lists a struct's fields, with those of an embedded struct in its place.
func fieldsOf(t reflect.Type) (fields []reflect.StructField) {
	if t.Kind() != reflect.Struct {
		return nil
	}
	for field := range t.Fields() {
		if !field.Anonymous || field.Type.Kind() != reflect.Struct {
			fields = append(fields, field)
			continue
		}
		for _, inner := range fieldsOf(field.Type) {
			inner.Index = append([]int{field.Index[0]}, inner.Index...)
			fields = append(fields, inner)
		}
	}
	return fields
}
