package chain

import (
	"errors"
	"io/fs"
	"reflect"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/faultfs"
	"github.com/kerf/kerf/mr"
)

type Embedded struct{ MaxSize uint8 }

type testParams struct {
	Embedded
	Name  string
	Pair  [2]float64
	Next  *testParams
	Sizes []uint8
}

var _ = mr.RegisterMap(mr.MapOnly[testParams, testParams, testParams]{Name: "echo"})

const head = "version: 1\nsteps:\n"

// check sees an empty file system, and a first step that gives testParams.
func check(text string) ([]*Checked, error) {
	steps, err := Parse("c.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	c := &checker{fs: faultfs.Wrap(hdfsio.Local(), func(faultfs.Op, string) error { return fs.ErrNotExist }), written: []string{"g"}}
	c.steps = []*Checked{{Step: Step{Name: "first"}, job: engine.Lookup("echo")}}
	for _, step := range steps {
		checked := &Checked{Step: step}
		if err := c.checkStep(checked, func([]string, func(string) error) error { return nil }); err != nil {
			return nil, step.addPlace(err)
		}
		c.steps = append(c.steps, checked)
	}
	return c.steps, nil
}

func echo(params string) string { return head + "- {job: echo, input: first, params: " + params + "}" }

var faults = map[string]string{
	"":                                     "has no version",
	"version: 2\nsteps: 7":                 "has version 2",
	"version: 1":                           "has no steps",
	"version: 1\nsteps: [":                 "c.yaml: line 2",
	head + "- {jbo: echo}":                 "line 3: field jbo is not part of the format",
	head + "- {command: a, args: b}":       "line 3: did not expect the str `b`",
	head + "-\n":                           "either a command or a job",
	head + "- {command: a}\n---\nb: c":     "several YAML documents",
	head + "- {command: a, output: b}":     "are for a job",
	head + "- {command: a, flags: {b: }}":  "flag b needs a plain value",
	head + "- {command: a, name: first}":   "the same name",
	head + "- {job: echo}":                 "needs an input or a graph",
	head + "- {job: echo, input: later}":   "neither an earlier step nor",
	head + "- {job: echo, graph: absent}":  "no file or folder",
	head + "- {job: echo, graph: g}":       "but its input has *graph.Block",
	echo("{size: 1}"):                      `line 3, step 1: params has no field "size": use max_size, name,`,
	echo("{max_size: 256}"):                "params.max_size must be a whole number that fits in uint8",
	echo("{max_size: 1.5}"):                "must be a whole number",
	echo("{pair: [1]}"):                    "must be a list, of type [2]float64",
	echo("{next: {sizes: [a]}}"):           "params.next.sizes[] must be",
	echo("&a {next: *a}"):                  "repeat too much",
	echo("{name: !from [first, pair]}"):    "params.name is a string, but first's pair is a [2]float64",
	echo("{name: !from [first, absent]}"):  "a record of first has no field",
	echo("{name: !form first}"):            "write !from SOURCE",
	echo("{max_size: !graph shape.shift}"): "the step needs a graph",
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range faults {
		if _, err := check(text); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestParamsAreFilled(t *testing.T) {
	steps, err := check(echo("{max_size: 7, name: 007, pair: [1, 2.5], next: !from first, sizes: !from [first, max_size]}"))
	if err != nil {
		t.Fatal(err)
	}
	record := testParams{Embedded: Embedded{9}}
	s := &scope{outputs: map[*Checked]*engine.Data{steps[0]: engine.DataOf(mr.FromValues(record))}}
	var got testParams
	err = steps[1].params(s, reflect.ValueOf(&got).Elem())
	if want := (testParams{Embedded{7}, "007", [2]float64{1, 2.5}, &record, []uint8{9}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, error %v", got, err)
	}
	text, err := appendJSON(nil, reflect.ValueOf(got))
	if err != nil {
		t.Fatal(err)
	}
	var again testParams
	if reread, err := check(echo(string(text))); err != nil || reread[1].params(s, reflect.ValueOf(&again).Elem()) != nil || !reflect.DeepEqual(again, got) {
		t.Errorf("%s reads back as %+v, error %v", text, again, err)
	}
	s.outputs[steps[0]] = engine.DataOf(mr.FromValues(record, record))
	if err := steps[1].params(s, reflect.ValueOf(&got).Elem()); !errors.Is(err, fault.ErrInput) {
		t.Errorf("two records filled one value: %v", err)
	}
}

func FuzzCheck(f *testing.F) {
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := check(text); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Errorf("not marked as bad input: %v", err)
		}
	})
}
