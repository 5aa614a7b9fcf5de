package chain

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
)

// compileParams returns a setter of the job's defaults, and over those of the
// step's own values. It refuses a step that lacks what the job requires.
func (c *compiler) compileParams() (setter, error) {
	step := c.step
	own, err := c.compile(&step.Params, step.job.Params, "params")
	if err != nil {
		return nil, err
	}
	var defaults, missing []string
	for _, rule := range step.job.ParamRules {
		some, whole := step.sets(rule.Name)
		waived, _ := step.sets(rule.Unless)
		lacksGraph := strings.HasPrefix(rule.Default, "!graph") && step.Graph == ""
		switch {
		case whole:
		case rule.Default != "" && !waived && !lacksGraph:
			defaults = append(defaults, rule.Name+"="+rule.Default)
		case rule.Required && !waived && (!some || lacksGraph):
			missing = append(missing, describeMissing(rule, lacksGraph))
		case rule.Default != "" && !some:
			step.zeros = append(step.zeros, rule.Name)
		}
	}
	if missing != nil {
		return nil, fault.Inputf("job %s needs %s: see kerf job %[1]s", step.Job, strings.Join(missing, ", "))
	}
	node, err := ParseParams(defaults)
	if err != nil {
		return nil, err
	}
	byDefault, err := c.compile(&node, step.job.Params, "defaults")
	return func(s *scope, v reflect.Value) error { return cmp.Or(byDefault(s, v), own(s, v)) }, err
}

func describeMissing(rule engine.ParamRule, lacksGraph bool) string {
	if lacksGraph {
		return fmt.Sprintf("%s (%s, or a graph to take that from)", rule.Name, rule.Usage)
	}
	return fmt.Sprintf("%s (%s)", rule.Name, rule.Usage)
}

// sets reports whether the step gives a value to some of a parameter's fields, and whether to the whole.
func (s *Step) sets(name string) (some, whole bool) {
	if name == "" {
		return false, false
	}
	return setsPath(&s.Params, strings.Split(name, "."))
}

func setsPath(node *yaml.Node, path []string) (some, whole bool) {
	switch node = resolve(node); {
	case node.IsZero() || node.ShortTag() == "!!null":
		return false, false
	case node.Kind != yaml.MappingNode:
		return true, true
	case len(path) == 0:
		return true, false
	}
	for i := 0; i+1 < len(node.Content); i += 2 { // a key repeats if each --param sets one of its fields
		if resolve(node.Content[i]).Value == path[0] {
			someHere, wholeHere := setsPath(node.Content[i+1], path[1:])
			some, whole = some || someHere, whole || wholeHere
		}
	}
	return some, whole
}
