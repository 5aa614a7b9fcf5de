package cascade

import (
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
	"github.com/kerf/kerf/mr"
)

// shareLog is a log as it was read. The caller releases it.
type shareLog struct {
	frequency.Log // once the rows are grouped
	// Rows counts all rows, and UnknownRows those whose user the graph lacks.
	Rows, UnknownRows int64
	parsed            mr.Dataset[parsedLog]
}

func (l *shareLog) release() {
	l.parsed.Release()
	l.Release()
}

const (
	userColumn = iota
	itemColumn
	timeColumn
)

func logSpec(ids *ingest.IDs) format.TableSpec {
	return format.TableSpec{
		Columns: []format.Column{
			userColumn: {Names: []string{"user", "user id", "uid", "voter", "vertex", "node"}},
			itemColumn: {Names: []string{"item", "item id", "story", "story id", "post", "post id", "content", "cascade", "url"}},
			timeColumn: {Names: []string{"time", "timestamp", "date", "datetime", "created at", "ts"}, Times: true},
		},
		IsData: func(cell string) bool {
			_, known := ids.Lookup(cell)
			return known
		},
	}
}

// parsedLog is some rows of a log, or as a task's last record its outcome.
type parsedLog struct {
	Shares  frequency.Shares
	Outcome *logOutcome
}

type logOutcome struct {
	Table             ingest.TableOutcome
	Records           int // that the task emitted before this one
	Rows, UnknownRows int64
	FirstUnknown      string
	FirstUnknownLine  int64
	HasTrueTimes      bool // some time cannot be a spreadsheet's day number
}

type parseLogParams struct {
	IDs  ingest.IDs
	Seed uint64
}

var parseLogJob = mr.RegisterMap(mr.MapOnly[parseLogParams, ingest.TableSplit, parsedLog]{
	Name:        "parse-log",
	Description: "parse pieces of a log of shares",
	Params:      []mr.Param{{Name: "ids", Usage: "the vertices' ids", Required: true}},
	MapMemory:   func(*parseLogParams) int64 { return 8 << 20 }, // a batch, and a decompressor's window
	Map: func(t *mr.Task, p *parseLogParams, in mr.Split[ingest.TableSplit], emit func(parsedLog)) error {
		split, err := in.At(0)
		if err != nil {
			return err
		}
		r := logReader{parseLogParams: p, emit: emit}
		r.Table, err = split.Read(t, logSpec(&p.IDs), r.add)
		r.flush()
		emit(parsedLog{Outcome: &r.logOutcome})
		return err
	},
})

type logReader struct {
	*parseLogParams
	logOutcome
	batch frequency.Shares
	emit  func(parsedLog)
}

const logBatchRows = 1 << 16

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
	v, known := r.IDs.LookupRespelled(string(user))
	if !known {
		if r.UnknownRows++; r.UnknownRows == 1 {
			r.FirstUnknown, r.FirstUnknownLine = string(user), row.Line()
		}
		return nil
	}
	r.HasTrueTimes = r.HasTrueTimes || !mayBeDayNumber(when)
	if r.batch.Add(v, hash.Mix(r.Seed, format.HashName(item)), when); len(r.batch.Users) == logBatchRows {
		r.flush()
	}
	return nil
}

func (r *logReader) flush() {
	if len(r.batch.Users) > 0 {
		r.emit(parsedLog{Shares: r.batch})
		r.Records, r.batch = r.Records+1, frequency.Shares{}
	}
}

// read parses a table of users, items and times.
func (l *shareLog) read(ctx context.Context, env *jobs.Env, path string, ids *ingest.IDs, seed uint64) error {
	env.Stage("reading the log")
	var outcomes []*logOutcome
	linesBefore, err := ingest.ParseTable(ctx, env, path, logSpec(ids), func(engine mr.Engine, splits mr.Dataset[ingest.TableSplit]) (_ []ingest.TableOutcome, err error) {
		l.parsed.Release()
		if l.parsed, _, err = parseLogJob.Run(ctx, engine, &parseLogParams{*ids, seed}, splits); err != nil {
			return nil, err
		}
		outcomes = make([]*logOutcome, splits.Len())
		tables := make([]ingest.TableOutcome, splits.Len())
		for i, at := splits.Len()-1, l.parsed.Len()-1; i >= 0; i-- {
			last, err := l.parsed.At(at)
			if err != nil {
				return nil, err
			}
			outcomes[i], tables[i], at = last.Outcome, last.Outcome.Table, at-last.Outcome.Records-1
		}
		return tables, nil
	})
	if err != nil {
		return err
	}
	var firstUnknown string
	var line int64
	for i, o := range outcomes {
		if l.UnknownRows == 0 {
			firstUnknown, line = o.FirstUnknown, linesBefore[i]+o.FirstUnknownLine
		}
		l.Rows, l.UnknownRows = l.Rows+o.Rows, l.UnknownRows+o.UnknownRows
	}
	switch {
	case l.Rows == 0:
		return fault.Inputf("%s has no rows: it needs a user, an item and a time on each", path)
	case l.UnknownRows == l.Rows:
		return fault.Inputf("%s has no user of the graph (the first is %.60q): check that it belongs to this graph", path, firstUnknown)
	case l.UnknownRows > 0:
		env.Warn(fmt.Sprintf("%s: %d of the %d rows are skipped, since the graph lacks their user (the first is %.60q, on line %d)", path, l.UnknownRows, l.Rows, firstUnknown, line))
	}
	if !slices.ContainsFunc(outcomes, func(o *logOutcome) bool { return o.HasTrueTimes }) {
		env.Warn(path + ": the times are read as seconds, but look like a spreadsheet's day numbers: if they are, save them as dates like 2024-03-01 12:00")
	}
	return nil
}

var groupLogJob = mr.Register(mr.MapReduce[frequency.Buckets, parsedLog, frequency.Shares, frequency.Record]{
	Name:           "group-log",
	Description:    "put the rows of a log into buckets of whole items",
	Params:         frequency.BucketParams,
	RecordsPerTask: func(*frequency.Buckets) int { return 16 },
	Map: func(_ *mr.Task, p *frequency.Buckets, in mr.Split[parsedLog], emit func(string, frequency.Shares)) error {
		for r := range in.All() {
			r.Shares.Route(p.Count, emit)
		}
		return nil
	},
	Reducers:     func(p *frequency.Buckets) int { return p.Count },
	Partition:    mr.ByIndex[frequency.Buckets],
	Reduce:       frequency.GroupShares,
	ReduceMemory: (*frequency.Buckets).Bytes,
})

func (l *shareLog) buckets(users int) *frequency.Buckets {
	return frequency.NewBuckets(users, l.Rows-l.UnknownRows)
}

// group turns the parsed rows into the Log.
func (l *shareLog) group(ctx context.Context, env *jobs.Env, users int) error {
	defer l.parsed.Release()
	buckets := l.buckets(users)
	records, _, err := groupLogJob.Run(ctx, env.Engine(l.Rows), buckets, l.parsed)
	if err == nil {
		l.Log, err = frequency.NewLog(*buckets, records)
	}
	return err
}

// replay counts the log's cascades in a table without hits.
func (c *workloadGraph) replay(ctx context.Context, env *jobs.Env, table *frequency.Table, heldOut int) error {
	if err := table.Replay(ctx, env, &c.log.Log, c.workload.Window, heldOut); err != nil {
		return err
	}
	const most = math.MaxUint32 / spread.Credit
	if user := slices.IndexFunc(c.log.Shared, func(count uint32) bool { return count > most }); user >= 0 {
		return fault.Inputf("%s: user %s shared %d items, but the limit is %d: use a part of the log", c.workload.Log, c.IDs.Name(uint32(user)), c.log.Shared[user], most)
	}
	return nil
}
