package hadoop

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kerf/kerf/hdfsio"
)

// located is a record that stands for a stretch of a file, which its task will read.
type located interface{ Location() hdfsio.Extent }

// footprint is what some tasks read: in all, and from each host's own disk.
type footprint struct {
	bytes  int64
	onHost map[string]int64
}

func (f *footprint) add(other footprint) {
	if f.bytes += other.bytes; f.onHost == nil {
		f.onHost = map[string]int64{}
	}
	for host, bytes := range other.onHost {
		f.onHost[host] += bytes
	}
}

// hosts returns those that hold about as much as any, the best first.
func (f footprint) hosts() []string {
	const most = 10 // Hadoop's limit for a split
	hosts := slices.SortedFunc(maps.Keys(f.onHost), func(a, b string) int { return cmp.Or(cmp.Compare(f.onHost[b], f.onHost[a]), strings.Compare(a, b)) })
	hosts = hosts[:min(len(hosts), most)]
	for len(hosts) > 1 && 4*f.onHost[hosts[len(hosts)-1]] < 3*f.onHost[hosts[0]] {
		hosts = hosts[:len(hosts)-1]
	}
	return hosts
}

// block is one of a file's blocks on HDFS. It starts where the one before ends.
type block struct {
	end   int64
	hosts []string
}

func footprintOf(extent hdfsio.Extent, blocks []block) footprint {
	f := footprint{extent.Length, map[string]int64{}}
	from, end := extent.Offset, extent.Offset+extent.Length
	i, _ := slices.BinarySearchFunc(blocks, from+1, func(b block, offset int64) int { return cmp.Compare(b.end, offset) })
	for ; i < len(blocks) && from < end; i++ {
		to := min(end, blocks[i].end)
		for _, host := range blocks[i].hosts {
			f.onHost[host] += to - from
		}
		from = to
	}
	return f
}

// readExtents returns what is read for each of the job's records: the stretch
// of a file that it stands for, or else the record itself.
func (j *job) readExtents() []hdfsio.Extent {
	extents := slices.Clone(j.spec.Input)
	for i, record := range j.plan.Input.Records {
		if stretch, ok := record.Value.(located); ok && hdfsio.IsHDFS(stretch.Location().Path) {
			extents[i] = stretch.Location()
		}
	}
	return extents
}

// footprints returns that of each map task.
func (j *job) footprints(ctx context.Context) ([]footprint, error) {
	extents := j.readExtents()
	numbers, files := map[string]int{}, map[string]string{}
	for _, extent := range extents {
		if _, known := numbers[extent.Path]; !known {
			files[strconv.Itoa(len(numbers))] = extent.Path
			numbers[extent.Path] = len(numbers)
		}
	}
	blocks := make([][]block, len(files))
	err := j.engine.request(ctx, "blocks", files, func(event event) error {
		if event.kind() == "block" {
			file, hosts := event.number(1), strings.FieldsFunc(event[3], func(r rune) bool { return r == ',' })
			blocks[file] = append(blocks[file], block{int64(event.number(2)), hosts})
		}
		return nil
	})
	tasks := make([]footprint, j.maps)
	for i, split := range j.plan.Splits() {
		for _, extent := range extents[:len(split)] {
			tasks[i].add(footprintOf(extent, blocks[numbers[extent.Path]]))
		}
		extents = extents[len(split):]
	}
	return tasks, err
}

// bundle is the map tasks of one container.
type bundle struct {
	tasks []int
	footprint
	home string // the host whose tasks it prefers
}

// bundleTasks deals the tasks, the largest first, to bundles that read about
// equally much. Within that, a task joins one whose host has its input.
func bundleTasks(tasks []footprint, count int) []bundle {
	order, total := make([]int, len(tasks)), int64(0)
	for i, task := range tasks {
		order[i], total = i, total+task.bytes
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(tasks[b].bytes, tasks[a].bytes) })
	bundles := make([]bundle, min(count, len(tasks)))
	full := total/int64(len(bundles)) + total/int64(8*len(bundles))
	homed := map[string]int{}
	for _, task := range order {
		hosts := tasks[task].hosts()
		b := chooseBundle(bundles, hosts, full-tasks[task].bytes)
		if len(b.tasks) == 0 && len(hosts) > 0 {
			b.home = slices.MinFunc(hosts, func(x, y string) int { return cmp.Compare(homed[x], homed[y]) })
			homed[b.home]++
		}
		b.tasks = append(b.tasks, task)
		b.add(tasks[task])
	}
	for _, b := range bundles {
		slices.Sort(b.tasks)
	}
	return bundles
}

// chooseBundle returns an empty one, or else the lightest that is at home on one
// of the hosts and has at most that many bytes, or else the lightest of all.
func chooseBundle(bundles []bundle, hosts []string, mostBytes int64) *bundle {
	lighter := func(a, b *bundle) bool {
		return b == nil || cmp.Or(cmp.Compare(a.bytes, b.bytes), cmp.Compare(len(a.tasks), len(b.tasks))) < 0
	}
	var near, lightest *bundle
	for i := range bundles {
		b := &bundles[i]
		if len(b.tasks) == 0 {
			return b
		}
		if lighter(b, lightest) {
			lightest = b
		}
		if b.bytes <= mostBytes && lighter(b, near) && slices.Contains(hosts, b.home) {
			near = b
		}
	}
	return cmp.Or(near, lightest)
}
