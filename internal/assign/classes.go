package assign

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// unlimited is the Max of a class that has none. It is more than there can be users.
const unlimited = math.MaxInt32 + 1

type classRow struct {
	ID       string
	Location Location
	Topics   map[string]float64
	Min, Max int64
}

// classTable holds the classes of one request.
type classTable struct {
	Source string // for messages
	Space  coordinates
	List   []classRow
	ids    format.Dictionary
}

// Add appends a class, or says what is wrong with it.
func (c *classTable) Add(class classRow) error {
	_, repeated := c.Lookup([]byte(class.ID))
	switch {
	case class.ID == "":
		return errors.New("the id is empty: give each class one")
	case repeated:
		return fmt.Errorf("class %.60q is listed already: keep one of the two", class.ID)
	case class.Min < 0 || class.Max < 0:
		return fmt.Errorf("class %.60q has a negative capacity: give 0 or more", class.ID)
	case class.Min > class.Max:
		return fmt.Errorf("class %.60q has the min %d above its max %d: lower the one or raise the other", class.ID, class.Min, class.Max)
	}
	for topic, weight := range class.Topics {
		if !(math.Abs(weight) <= largest) {
			return fmt.Errorf("class %.60q weighs the topic %.40q at %v: give a number up to %v", class.ID, topic, weight, largest)
		}
	}
	if err := c.Space.Check(class.Location); err != nil {
		return err
	}
	c.ids.Add([]byte(class.ID))
	c.List = append(c.List, class)
	return nil
}

// Lookup returns the number of the class with that id.
func (c *classTable) Lookup(id []byte) (int32, bool) {
	p, ok := find(&c.ids, id)
	return int32(p), ok
}

// Limits returns each class's Min and Max.
func (c *classTable) Limits() (least, most []int64) {
	for _, class := range c.List {
		least, most = append(least, class.Min), append(most, class.Max)
	}
	return least, most
}

// vectors numbers the classes' topics as the users' are. It returns nil if no class has any.
func (c *classTable) vectors(users *userTable) *cost.Vectors {
	var vectors cost.Vectors
	var unknown format.Dictionary
	for _, class := range c.List {
		var entries []cost.Entry
		for _, name := range slices.Sorted(maps.Keys(class.Topics)) {
			folded := []byte(strings.ToLower(name))
			topic, ok := find(&users.topicNames, folded)
			if !ok {
				topic = uint32(users.topicNames.Len()) + unknown.Add(folded)
			}
			entries = append(entries, cost.Entry{Topic: topic, Weight: class.Topics[name]})
		}
		vectors.Append(entries)
	}
	if len(vectors.Entries) == 0 {
		return nil
	}
	return &vectors
}

const (
	minColumn = ownColumns + iota
	maxColumn
)

func readClassFile(ctx context.Context, env *jobs.Env, path string) (*classTable, error) {
	c := &classTable{Source: path}
	columns := columnsWith(slices.Concat([]string{"id"}, classNames, []string{"name"}),
		optional("min", "minimum", "min size", "min capacity", "min users"),
		optional("max", "maximum", "max size", "max capacity", "max users", "capacity", "seats"))
	err := ingest.ReadTable(ctx, env, path, format.TableSpec{Columns: columns}, c.read)
	if err == nil && len(c.List) == 0 {
		err = fault.Inputf("%s has no classes: give it a row for each", path)
	}
	return c, err
}

func (c *classTable) read(row *format.Table) (err error) {
	class := classRow{ID: string(row.Cell(idColumn)), Topics: map[string]float64{}}
	if class.Location, err = locationOf(row, &c.Space, len(c.List) == 0); err != nil {
		return err
	}
	if class.Min, err = capacity(row, minColumn, 0); err != nil {
		return err
	}
	if class.Max, err = capacity(row, maxColumn, unlimited); err != nil {
		return err
	}
	if err = parseTopics(row.Cell(topicsColumn), func(name []byte, weight float64) { class.Topics[string(name)] += weight }); err == nil {
		err = c.Add(class)
	}
	if err != nil {
		return row.Errorf("%v", err)
	}
	return nil
}

func capacity(row *format.Table, column int, ifEmpty int64) (int64, error) {
	if len(row.Cell(column)) == 0 {
		return ifEmpty, nil
	}
	users, err := row.Number(column)
	if err == nil && (users < 0 || users != math.Trunc(users)) {
		err = row.Errorf("the capacity %q is not a count of users: give a whole number from 0, or leave the cell empty", row.Cell(column))
	}
	return int64(min(users, unlimited)), err
}

// classesOfCosts takes the classes from a table of costs, if there is no table of their own.
func classesOfCosts(ctx context.Context, env *jobs.Env, path string, users *userTable) (*classTable, error) {
	c := &classTable{Source: path}
	err := readCostRows(ctx, env, path, users.has, func(row *format.Table) error {
		if _, known := c.Lookup(row.Cell(costClassColumn)); known {
			return nil
		}
		return c.Add(classRow{ID: string(row.Cell(costClassColumn)), Max: unlimited})
	})
	if err == nil && len(c.List) == 0 {
		err = fault.Inputf("%s has no costs: give it a row for each user and class", path)
	}
	return c, err
}
