package assign

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// readAssignment reads rows of user and class. It returns each user's class or
// None, and who has a row. Rows with an unknown user or class are refused if
// strict, and else skipped, since both come and go between queries.
func readAssignment(ctx context.Context, env *jobs.Env, path string, users *userTable, classes *classTable, strict bool) (chosen []int32, listed []bool, err error) {
	chosen, listed = slices.Repeat([]int32{solver.None}, users.Len()), make([]bool, users.Len())
	spec := format.TableSpec{
		Columns:    []format.Column{{Names: userNames}, {Names: slices.Concat(classNames, []string{"part", "label"})}},
		Positional: true,
		IsData:     users.has,
		IsHeader:   func(cells []string) bool { return !slices.ContainsFunc(cells, users.has) },
	}
	skipped := 0
	err = ingest.ReadTable(ctx, env, path, spec, func(row *format.Table) error {
		v, isUser := lookUpCell(users.Lookup, row, 0)
		p, isClass := lookUpCell(classes.Lookup, row, 1)
		switch {
		case isUser && listed[v]:
			return row.Errorf("user %.60q has a class already: keep one of its rows", row.Cell(0))
		case isUser && isClass:
			chosen[v], listed[v] = p, true
		case isUser && len(row.Cell(1)) == 0:
			listed[v] = true
		case !strict:
			skipped++
		case isUser:
			return row.Errorf("%s has no class %.60q: give one of its ids, or an empty cell for a user who is left out", classes.Source, row.Cell(1))
		default:
			return row.Errorf("%s has no user %.60q: remove the row, or check that the file belongs to these users", users.Path, row.Cell(0))
		}
		return nil
	})
	if err == nil && skipped > 0 {
		env.Warn(fmt.Sprintf("%s: rows that name an unknown user or class are ignored: %d", path, skipped))
	}
	return chosen, listed, err
}

// lookUpCell finds what a cell names, as kerf writes it to CSV or else as typed.
func lookUpCell[T any](lookup func([]byte) (T, bool), row *format.Table, column int) (T, bool) {
	if found, ok := lookup(row.Unguarded(column)); ok {
		return found, true
	}
	return lookup(row.Cell(column))
}
