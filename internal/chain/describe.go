package chain

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// JobInfo describes a registered job.
type JobInfo struct {
	Name        string  `json:"name"`
	Description string  `json:"description"`
	Input       string  `json:"input"`
	Output      string  `json:"output"`
	Params      []Param `json:"params"`
}

// Param is a value that a job's params can be given, named by its path.
type Param struct {
	Name string `json:"name"`
	Type string `json:"type"`
	// The rest are as in mr.Param.
	Usage    string `json:"usage,omitempty"`
	Default  string `json:"default,omitempty"`
	Required bool   `json:"required,omitempty"`
	Unless   string `json:"unless,omitempty"`
}

// Describe returns what a job takes and gives.
func Describe(name string) (JobInfo, error) {
	job, err := findJob(name)
	if err != nil {
		return JobInfo{}, err
	}
	return JobInfo{Name: name, Description: job.Description, Input: job.In.String(), Output: job.Out.String(), Params: listParams([]Param{}, job, job.Params, "")}, nil
}

func findJob(name string) (*engine.Definition, error) {
	job := engine.Lookup(name)
	if job == nil {
		return nil, fault.Inputf("there is no job %q: use %s", name, strings.Join(engine.Names(), ", "))
	}
	return job, nil
}

// listParams lists the fields of t. A struct is listed by its fields, and also itself if the job has a rule for it.
func listParams(params []Param, job *engine.Definition, t reflect.Type, prefix string) []Param {
	for _, field := range fieldsOf(t) {
		name, nested := prefix+nameOf(field), field.Type.Kind() == reflect.Struct
		if i := slices.IndexFunc(job.ParamRules, func(rule engine.ParamRule) bool { return rule.Name == name }); i >= 0 {
			rule := job.ParamRules[i]
			params = append(params, Param{name, field.Type.String(), rule.Usage, rule.Default, rule.Required, rule.Unless})
		} else if !nested {
			params = append(params, Param{Name: name, Type: field.Type.String()})
		}
		params = listParams(params, job, field.Type, name+".")
	}
	return params
}

func describeType(t reflect.Type) string {
	switch value := reflect.Zero(t); {
	case value.CanInt(), value.CanUint():
		return fmt.Sprintf("a whole number that fits in %s", t.Kind())
	case value.CanFloat():
		return "a number"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.String:
		return "text"
	case t.Kind() == reflect.Struct:
		return "a mapping of the fields of " + t.String()
	}
	return "a list, of type " + t.String()
}

// nameOf returns what chain files call a field. The tag "chain" keeps a released
// name in use after the field is renamed.
func nameOf(field reflect.StructField) string {
	return cmp.Or(field.Tag.Get("chain"), snakeCase(field.Name))
}

// snakeCase turns TwoHopAbove into two_hop_above, and IDs into ids.
func snakeCase(name string) string {
	var text strings.Builder
	previous := 'A'
	for _, letter := range name {
		if unicode.IsUpper(letter) && !unicode.IsUpper(previous) {
			text.WriteByte('_')
		}
		text.WriteRune(unicode.ToLower(letter))
		previous = letter
	}
	return text.String()
}

// writeJSON writes a list with one record a line, under the names that params have.
func writeJSON(w *bufio.Writer, data *engine.Data) error {
	line := []byte("[")
	for i, record := range data.Records {
		value, err := record.Load(data.Type)
		if err != nil {
			return err
		}
		if i > 0 {
			line = append(line[:0], ',')
		}
		if line, err = appendJSON(append(line, '\n'), reflect.ValueOf(value)); err != nil {
			return err
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	_, err := w.Write(append(line, "\n]\n"...))
	return err
}

func appendJSON(out []byte, v reflect.Value) (_ []byte, err error) {
	switch kind := v.Kind(); {
	case (kind == reflect.Pointer || kind == reflect.Slice) && v.IsNil():
		return append(out, "null"...), nil
	case kind == reflect.Pointer:
		return appendJSON(out, v.Elem())
	case kind == reflect.Struct:
		out = append(out, '{')
		for i, field := range fieldsOf(v.Type()) {
			out = fmt.Appendf(out, "%s%q: ", ", "[:2*min(i, 1)], nameOf(field))
			if out, err = appendJSON(out, v.FieldByIndex(field.Index)); err != nil {
				return nil, err
			}
		}
		return append(out, '}'), nil
	case kind == reflect.Slice, kind == reflect.Array:
		out = append(out, '[')
		for i := range v.Len() {
			if out, err = appendJSON(append(out, ", "[:2*min(i, 1)]...), v.Index(i)); err != nil {
				return nil, err
			}
		}
		return append(out, ']'), nil
	}
	text, err := json.Marshal(v.Interface())
	return append(out, text...), err
}
