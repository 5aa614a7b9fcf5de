package cascade

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/cascade/frequency"
	"github.com/kerf/kerf/internal/cascade/spread"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/jobs"
)

// shareLog is a log as it was read.
type shareLog struct {
	frequency.Log
	// Rows counts all rows, and UnknownRows those whose user the graph lacks.
	Rows, UnknownRows int64
	// Bytes is the most memory that the log takes.
	Bytes int64
}

const (
	userColumn = iota
	itemColumn
	timeColumn
)

// The memory that a row, an item beside its name, and a user take while the log is read and used.
const eventBytes, itemBytes, userBytes = 48, 24, 8 + 4*4

// readLog reads a table of users, items and times. A log whose Bytes are past the working
// memory is only counted, so that the caller's refusal can name an amount for all of it.
func readLog(ctx context.Context, env *jobs.Env, path string, g *ingest.Graph, seed uint64) (*shareLog, error) {
	env.Stage("reading the log")
	spec := format.TableSpec{
		Columns: []format.Column{
			userColumn: {Names: []string{"user", "user id", "uid", "voter", "vertex", "node"}},
			itemColumn: {Names: []string{"item", "item id", "story", "story id", "post", "post id", "content", "cascade", "url"}},
			timeColumn: {Names: []string{"time", "timestamp", "date", "datetime", "created at", "ts"}, Times: true},
		},
		IsData: func(cell string) bool {
			_, known := g.IDs.Lookup(cell)
			return known
		},
	}
	r := &logReader{shareLog: shareLog{Bytes: userBytes * int64(g.Shape.N)}, room: env.Memory.Working(), ids: &g.IDs}
	if err := ingest.ReadTable(ctx, env, path, spec, r.add); err != nil {
		return nil, err
	}
	switch {
	case r.Rows == 0:
		return nil, fault.Inputf("%s has no rows: it needs a user, an item and a time on each", path)
	case r.UnknownRows == r.Rows:
		return nil, fault.Inputf("%s has no user of the graph (the first is %.60q): check that it belongs to this graph", path, r.firstUnknown)
	case r.Bytes > r.room:
		return &r.shareLog, nil
	case r.UnknownRows > 0:
		env.Warn(fmt.Sprintf("%s: %d of the %d rows are skipped, since the graph lacks their user (the first is %.60q, on line %d)", path, r.UnknownRows, r.Rows, r.firstUnknown, r.firstUnknownLine))
	}
	if !slices.ContainsFunc(r.events, func(event spread.Event) bool { return !mayBeDayNumber(event.Time) }) {
		env.Warn(path + ": the times are read as seconds, but look like a spreadsheet's day numbers: if they are, save them as dates like 2024-03-01 12:00")
	}
	r.renumber(seed)
	r.Shares, r.Items = spread.NewLog(g.Shape.N, r.events), r.items.Len()
	for user := range uint32(g.Shape.N) {
		if count, most := len(r.Shares.ItemsOf(user)), math.MaxUint32/spread.Credit; count > most {
			return nil, fault.Inputf("%s: user %s shared %d items, but the limit is %d: use a part of the log", path, g.IDs.Name(user), count, most)
		}
	}
	log := r.shareLog // a copy, so that the reader's tables are freed
	return &log, nil
}

type logReader struct {
	shareLog
	room             int64
	lastItem         []byte // once the room is used up
	ids              *ingest.IDs
	items            format.Dictionary
	events           []spread.Event
	firstUnknown     string
	firstUnknownLine int64
}

func (r *logReader) add(row *format.Table) error {
	user, item := row.Cell(userColumn), row.Cell(itemColumn)
	if len(user) == 0 || len(item) == 0 || len(row.Cell(timeColumn)) == 0 {
		return row.Errorf("it lacks its user, item or time: fill that in, or remove the row")
	}
	when, err := timeOf(row)
	if err != nil {
		return err
	}
	r.Rows++
	v, known := r.ids.LookupRespelled(string(user))
	if !known {
		if r.UnknownRows++; r.UnknownRows == 1 {
			r.firstUnknown, r.firstUnknownLine = string(user), row.Line()
		}
		return nil
	}
	isNew := false
	if r.Bytes += eventBytes; r.Bytes <= r.room {
		before := r.items.Len()
		r.events = append(r.events, spread.Event{User: v, Item: r.items.Add(item), Time: when})
		isNew = r.items.Len() > before
	} else { // an item that was not kept may be counted again, which errs on the safe side
		isNew = !bytes.Equal(item, r.lastItem) && (r.items.Len() == 0 || r.items.Number(item) == math.MaxUint32)
		r.lastItem = append(r.lastItem[:0], item...)
	}
	if isNew {
		r.Bytes += itemBytes + int64(len(item))
	}
	return nil
}

func (r *logReader) renumber(seed uint64) {
	order, keys := make([]int, r.items.Len()), make([]uint64, r.items.Len())
	for item := range order {
		order[item], keys[item] = item, hash.Mix(seed, format.HashName(r.items.At(item)))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	numbers := make([]uint32, len(order))
	for rank, item := range order {
		numbers[item] = uint32(rank)
	}
	for i := range r.events {
		r.events[i].Item = numbers[r.events[i].Item]
	}
}
