package assign

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// userTable holds the users. The graph's vertices keep their numbers, and users
// without friends follow in the order of the file. It is not changed once read.
type userTable struct {
	Path      string
	Space     coordinates
	Locations []Location // nil if the Space is nowhere, as are the Points
	Points    []cost.Point
	Topics    *cost.Vectors // nil without that column
	Groups    []int32       // nil if nobody has one

	vertices   int
	ids        *ingest.IDs
	friendless format.Dictionary
	topicNames format.Dictionary

	// The rows that did not fit in memory are only counted, for a refusal that names enough.
	unread     int
	rowCount   int
	extraBytes int64 // for the text of ids and groups, and for topics
	grouped    bool
}

// count is Len, with the users who were only counted.
func (u *userTable) count() int { return max(u.Len(), u.rowCount) }

// bytes returns the memory that all users take, read or not.
func (u *userTable) bytes() int64 { return userBytes*int64(u.count()) + u.extraBytes }

func (u *userTable) Len() int { return u.vertices + u.friendless.Len() }

// AppendID adds the id of user v to out.
func (u *userTable) AppendID(out []byte, v uint32) []byte {
	if int(v) < u.vertices {
		return u.ids.Append(out, v)
	}
	return append(out, u.friendless.At(int(v)-u.vertices)...)
}

// Lookup returns the user with that id.
func (u *userTable) Lookup(id []byte) (uint32, bool) {
	if v, ok := u.ids.Lookup(string(id)); ok {
		return v, true
	}
	v, ok := find(&u.friendless, id)
	return uint32(u.vertices) + v, ok
}

func (u *userTable) has(id string) bool {
	_, ok := u.Lookup([]byte(id))
	return ok
}

// find returns the number of a name, and whether the dictionary has it.
func find(names *format.Dictionary, name []byte) (uint32, bool) {
	if names.Len() == 0 {
		return 0, false
	}
	number := names.Number(name)
	return number, int(number) < names.Len()
}

// add returns the user with that id, who is new if need be.
func (u *userTable) add(id []byte) uint32 {
	if v, ok := u.ids.Lookup(string(id)); ok {
		return v
	}
	return uint32(u.vertices) + u.friendless.Add(id)
}

const groupColumn = ownColumns

// usersReader gathers the rows of a table in the order of the users.
type usersReader struct {
	*userTable
	lines   []int64 // where each user's row is, or 0
	rows    []uint32
	groups  format.Dictionary
	topics  cost.Vectors // in the order of the rows
	entries []cost.Entry
	room    int64 // the most bytes that are read
}

// readUsers reads a table with a row for each vertex of the graph at graphPath, and perhaps more.
func readUsers(ctx context.Context, env *jobs.Env, path string, g *ingest.Graph, graphPath string) (*userTable, error) {
	n := g.Shape.N
	r := usersReader{userTable: &userTable{Path: path, vertices: n, ids: &g.IDs}, room: env.Memory.Working()}
	if r.bytes() <= r.room {
		r.Locations, r.lines = make([]Location, n), make([]int64, n)
	}
	columns := columnsWith(slices.Concat([]string{"id"}, userNames), optional("group", "group id", "party", "team", "household"))
	if err := ingest.ReadTable(ctx, env, path, format.TableSpec{Columns: columns, IsData: r.has}, r.read); err != nil {
		return nil, err
	}
	if r.unread > 0 {
		return r.userTable, nil
	}
	if err := r.requireAll(ctx, env, graphPath); err != nil {
		return nil, err
	}
	if r.Space == nowhere {
		r.Locations = nil
	}
	r.Points = make([]cost.Point, len(r.Locations))
	for v, at := range r.Locations {
		r.Points[v] = r.Space.Point(at)
	}
	if r.Groups != nil {
		r.Groups = grown(r.Groups, r.Len(), solver.None)
	}
	if len(r.topics.Entries) > 0 {
		r.topics.Ends = grown(r.topics.Ends, len(r.rows), len(r.topics.Entries))
		rowOf := make([]uint32, r.Len())
		for row, v := range r.rows {
			rowOf[v] = uint32(row)
		}
		r.Topics = r.topics.Select(rowOf)
	}
	return r.userTable, nil
}

// grown pads values to at least n.
func grown[T any](values []T, n int, padding T) []T {
	for len(values) < n {
		values = append(values, padding)
	}
	return values
}

func (r *usersReader) read(row *format.Table) (err error) {
	id := row.Cell(idColumn)
	if len(id) == 0 {
		return row.Errorf("the id is empty: give each user one")
	}
	if r.measure(row); r.bytes() > r.room {
		r.unread++
		return nil
	}
	v := r.add(id)
	r.lines, r.Locations = grown(r.lines, r.Len(), 0), grown(r.Locations, r.Len(), Location{})
	if r.lines[v] != 0 {
		return row.Errorf("user %.60q is on line %d already: keep one of its rows", id, r.lines[v])
	}
	if r.Locations[v], err = locationOf(row, &r.Space, len(r.rows) == 0); err != nil {
		return err
	}
	r.lines[v], r.rows = row.Line(), append(r.rows, v)
	if group := row.Cell(groupColumn); len(group) > 0 {
		r.Groups = grown(r.Groups, r.Len(), solver.None)
		r.Groups[v] = int32(r.groups.Add(group))
	}
	if !row.Has(topicsColumn) {
		return nil
	}
	r.entries = r.entries[:0]
	if err := parseTopics(row.Cell(topicsColumn), func(name []byte, weight float64) {
		r.entries = append(r.entries, cost.Entry{Topic: r.topicNames.Add(name), Weight: weight})
	}); err != nil {
		return row.Errorf("%v", err)
	}
	r.topics.Ends = grown(r.topics.Ends, len(r.rows)-1, len(r.topics.Entries))
	r.topics.Append(r.entries)
	return nil
}

// measure counts a row's memory. Text is in lists that grow, and so counts twice.
func (r *usersReader) measure(row *format.Table) {
	group := row.Cell(groupColumn)
	r.rowCount++
	r.grouped = r.grouped || len(group) > 0
	r.extraBytes += 2 * int64(len(row.Cell(idColumn))+len(group))
	if row.Has(topicsColumn) {
		r.extraBytes += topicBytes * int64(len(topicWords(row.Cell(topicsColumn))))
	}
}

// requireAll refuses a table that lacks a vertex of the graph.
func (r *usersReader) requireAll(ctx context.Context, env *jobs.Env, graphPath string) error {
	v := slices.Index(grown(r.lines, min(1, r.vertices), 0), 0)
	if v < 0 {
		return nil
	}
	missing := r.Len() - len(r.rows)
	return friendError(ctx, env, graphPath, r.ids.Name(uint32(v)), fmt.Sprintf("%s has no row for it, and lacks %d of the graph's %d users in all", r.Path, missing, r.vertices))
}

// friendError names a vertex without a cost and, if the graph is an edge list
// that can be read again, the first line that has it.
func friendError(ctx context.Context, env *jobs.Env, graphPath, id, cause string) error {
	message := fmt.Sprintf("user %.60q has no cost, since %s: add the user, or remove its edges", id, cause)
	if named := format.ByName(graphPath); graphPath == "" || named != "" && named != format.EdgeList {
		return fault.Inputf("%s", message)
	}
	ends := []format.Column{{Names: []string{"source", "from"}}, {Names: []string{"target", "to"}}}
	var found error
	err := ingest.ReadTable(ctx, env, graphPath, format.TableSpec{Columns: ends, Positional: true}, func(row *format.Table) error {
		if string(row.Cell(0)) == id || string(row.Cell(1)) == id {
			found = row.Errorf("%s", message)
		}
		return found
	})
	if found != nil && errors.Is(err, found) {
		return err
	}
	return fault.Inputf("%s: %s", graphPath, message)
}

// usersOfCosts takes the users from a table of costs, if there is no table of their own.
func usersOfCosts(ctx context.Context, env *jobs.Env, path string, g *ingest.Graph, graphPath string) (*userTable, error) {
	u, listed := &userTable{Path: path, vertices: g.Shape.N, ids: &g.IDs}, make([]bool, g.Shape.N)
	err := readCostRows(ctx, env, path, u.has, func(row *format.Table) error {
		if v := u.add(row.Cell(costUserColumn)); int(v) < len(listed) {
			listed[v] = true
		}
		return nil
	})
	if v := slices.Index(listed, false); err == nil && v >= 0 {
		err = friendError(ctx, env, graphPath, g.IDs.Name(uint32(v)), path+" has no row for it")
	}
	return u, err
}
