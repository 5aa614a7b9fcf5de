package assign

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// readCosts returns the cost model of all users. If the Mix is all 0, the first that
// the inputs have of the cost file, the distance and the topics is used alone.
func (m *Model) readCosts(ctx context.Context, env *jobs.Env, users *userTable, classes *classTable) (*cost.Model, error) {
	mix, costs, topics := m.Mix, &cost.Model{Users: users.Len(), Classes: len(classes.List)}, classes.vectors(users)
	hasTopics, hasPlaces := topics != nil && users.Topics != nil, users.Space != nowhere && classes.Space != nowhere
	switch {
	case mix.Distance+mix.Topics+mix.Table > 0:
	case m.CostFile != "":
		mix.Table = 1
	case hasTopics && !hasPlaces:
		mix.Topics = 1
	default:
		mix.Distance = 1
		if hasTopics {
			env.Warn("the costs are distances alone: give --mix to count the topics too")
		}
	}
	if mix.Distance > 0 {
		if !hasPlaces || users.Space != classes.Space {
			return nil, fault.Inputf("%s has %s, and %s has %s: give both the columns lat and lon, or x and y; or use topics or --costs", users.Path, users.Space, classes.Source, classes.Space)
		}
		costs.Places = &cost.Places{Weight: mix.Distance, Sphere: users.Space == sphere, Users: users.Points}
		for _, class := range classes.List {
			costs.Places.Classes = append(costs.Places.Classes, classes.Space.Point(class.Location))
		}
	}
	if mix.Topics > 0 {
		if !hasTopics {
			return nil, fault.Inputf("--mix weighs the topics: give both %s and %s a column topics", users.Path, classes.Source)
		}
		costs.Topics = &cost.Topics{Weight: mix.Topics, Users: *users.Topics, Classes: *topics}
	}
	if mix.Table == 0 {
		return costs, nil
	}
	table, err := m.readCostFile(ctx, env, users, classes)
	costs.Table = &cost.Table{Weight: mix.Table, Costs: table}
	return costs, err
}

const (
	costUserColumn = iota
	costClassColumn
	costColumn
)

func readCostRows(ctx context.Context, env *jobs.Env, path string, isUser func(string) bool, use func(*format.Table) error) error {
	columns := []format.Column{{Names: userNames}, {Names: classNames}, {Names: []string{"cost", "distance", "dissimilarity", "time", "minutes", "value"}}}
	return ingest.ReadTable(ctx, env, path, format.TableSpec{Columns: columns, Positional: true, IsData: isUser}, func(row *format.Table) error {
		if len(row.Cell(costUserColumn)) == 0 || len(row.Cell(costClassColumn)) == 0 {
			return row.Errorf("a cell is empty: give each row a user, a class and a cost")
		}
		return use(row)
	})
}

func (m *Model) readCostFile(ctx context.Context, env *jobs.Env, users *userTable, classes *classTable) ([]float64, error) {
	const unset = -1
	k := len(classes.List)
	table, skipped := slices.Repeat([]float64{unset}, users.Len()*k), 0
	err := readCostRows(ctx, env, m.CostFile, users.has, func(row *format.Table) error {
		x, err := row.Number(costColumn)
		v, isUser := users.Lookup(row.Cell(costUserColumn))
		p, isClass := classes.Lookup(row.Cell(costClassColumn))
		switch {
		case err != nil:
			return err
		case x < 0 || x > largest:
			return row.Errorf("the cost %v is not from 0 to %v: add a constant to all costs, or use other units", x, largest)
		case !isUser || !isClass:
			skipped++
		case table[int(v)*k+int(p)] != unset:
			return row.Errorf("user %.60q has a cost for class %.60q already: keep one of the rows", row.Cell(costUserColumn), row.Cell(costClassColumn))
		default:
			table[int(v)*k+int(p)] = x
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if skipped > 0 {
		env.Warn(fmt.Sprintf("%s: rows that name an unknown user or class are ignored: %d", m.CostFile, skipped))
	}
	for at, x := range table {
		if x == unset && m.MissingCost == nil {
			return nil, fault.Inputf("%s gives user %.60q no cost for class %.60q: add the row, or give --missing-cost", m.CostFile, users.AppendID(nil, uint32(at/k)), classes.List[at%k].ID)
		} else if x == unset {
			table[at] = *m.MissingCost
		}
	}
	return table, nil
}
