package assign

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/paths"
	"github.com/kerf/kerf/jobs"
)

// Model is runner.AssignModel, which describes the fields.
type Model struct {
	ClassFile, CostFile, Normalize string
	Classes                        []GivenClass
	MissingCost                    *float64
	Mix                            CostMix
	Alpha                          float64
	Area                           *Area
}

// Request is runner.AssignQuery: a model and the way to solve it.
type Request struct {
	Model
	Preset, Method, StartFile string
	Start                     *Result
	Seed                      uint64
}

// GivenClass is runner.Class.
type GivenClass struct {
	ID       string
	Location Location
	Topics   map[string]float64
	Min, Max int
}

// CostMix is runner.CostMix.
type CostMix struct{ Distance, Topics, Table float64 }

// presetMethods has the method of each preset. The default leaves it open.
var presetMethods = map[string]solver.Method{"": "", "default": "", "fast": solver.Local, "strong": solver.Best, "paper": solver.Game}

// strongSearches is how often the preset strong searches, each time from the last result.
const strongSearches = 5

// askedMethod is empty if neither the method nor the preset names one.
func (q *Request) askedMethod() solver.Method {
	return cmp.Or(solver.Method(q.Method), presetMethods[q.Preset])
}

func (q *Request) method() solver.Method { return cmp.Or(q.askedMethod(), solver.Best) }

func (m *Model) normalization() cost.Normalization {
	return cost.Normalization(cmp.Or(m.Normalize, "pessimistic"))
}

// Validate checks what can be checked before the graph is read.
func (q *Request) Validate() error {
	switch ofPreset, known := presetMethods[q.Preset]; {
	case !known:
		return fault.Inputf("there is no preset %q: use fast, default, strong or paper", q.Preset)
	case !slices.Contains([]solver.Method{solver.Best, solver.Local, solver.Game}, q.method()):
		return fault.Inputf("there is no method %q: use best, local or game", q.Method)
	case ofPreset != "" && ofPreset != q.method():
		return fault.Inputf("--preset %s is the method %s, but --method is %s: give one of them", q.Preset, ofPreset, q.Method)
	case q.Start != nil && q.StartFile != "":
		return fault.Inputf("the query has both a Start and a StartFile: set one")
	}
	return q.Model.Validate()
}

// Validate checks what can be checked before the graph is read.
func (m *Model) Validate() error {
	isAmount := func(x float64) bool { return 0 <= x && x <= largest }
	switch {
	case !(0 <= m.Alpha && m.Alpha <= 1):
		return fault.Inputf("--alpha is %v: it must be from 0 to 1", m.Alpha)
	case !slices.Contains([]cost.Normalization{cost.Pessimistic, cost.Optimistic, cost.None}, m.normalization()):
		return fault.Inputf("there is no normalization %q: use pessimistic, optimistic or none", m.Normalize)
	case m.ClassFile != "" && len(m.Classes) > 0:
		return fault.Inputf("the query has both Classes and a ClassFile: set one")
	case m.ClassFile == "" && len(m.Classes) == 0 && (m.CostFile == "" || paths.IsStream(m.CostFile)):
		return fault.Inputf("there are no classes: give --classes, or a file of --costs that names them")
	case !isAmount(m.Mix.Distance) || !isAmount(m.Mix.Topics) || !isAmount(m.Mix.Table):
		return fault.Inputf("--mix has a weight that is not from 0 to %v: write it like distance=1,topics=20", largest)
	case m.Mix != CostMix{} && (m.Mix.Table > 0) != (m.CostFile != ""):
		return fault.Inputf("--costs and a table weight in --mix go together: give both, such as --mix distance=1,table=2, or neither")
	case m.MissingCost != nil && m.CostFile == "":
		return fault.Inputf("--missing-cost has no effect without --costs: add that, or leave it out")
	case m.MissingCost != nil && !isAmount(*m.MissingCost):
		return fault.Inputf("--missing-cost is %v: it must be from 0 to %v", *m.MissingCost, largest)
	}
	return nil
}

func (m *Model) readClasses(ctx context.Context, env *jobs.Env, users *userTable) (*classTable, error) {
	switch {
	case m.ClassFile != "":
		return readClassFile(ctx, env, m.ClassFile)
	case len(m.Classes) == 0:
		return classesOfCosts(ctx, env, m.CostFile, users)
	}
	classes := &classTable{Source: "the query", Space: users.Space}
	for i, c := range m.Classes {
		class := classRow{ID: c.ID, Location: c.Location, Topics: c.Topics, Min: min(int64(c.Min), unlimited), Max: min(cmp.Or(int64(c.Max), unlimited), unlimited)}
		if err := classes.Add(class); err != nil {
			return nil, fault.Inputf("Classes[%d]: %w", i, err)
		}
	}
	return classes, nil
}

func (m *Model) tables() []paths.Path {
	return []paths.Path{paths.Input("--classes", m.ClassFile), paths.Input("--costs", m.CostFile)}
}
