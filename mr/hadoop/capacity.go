package hadoop

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
)

const (
	javaMebibytes = JavaMemory >> 20
	// usualMebibytes is the container of a job that is not known to need more.
	usualMebibytes = 2048
	// virtualMebibytes is the address space that Java and Go reserve beyond what
	// they may use. YARN's check of virtual memory counts it.
	virtualMebibytes = 1900
)

type resources struct{ mebibytes, cores int }

// capacity is what YARN has for a job.
type capacity struct {
	largest, master resources
	step            int // YARN rounds memory up to a multiple of it
	nodes           []resources
	unhealthy       string  // why a node is out of use
	virtualRatio    float64 // 0 unless virtual memory is checked
	queue           string
	queueShare      float64 // the most of the cluster that the queue may use; 0 if unknown
}

// survey asks anew for each job, since nodes come and go.
func (e *Engine) survey(ctx context.Context) (c capacity, err error) {
	err = e.request(ctx, "capacity", nil, func(event event) error {
		switch event.kind() {
		case "largest":
			c.largest = event.resources()
		case "master":
			c.master = event.resources()
		case "step":
			c.step = event.number(1)
		case "node":
			c.nodes = append(c.nodes, event.resources())
		case "unhealthy":
			c.unhealthy = fmt.Sprintf(": %s is unhealthy: %s", event[1], event[2])
		case "virtual":
			c.virtualRatio, _ = strconv.ParseFloat(event[1], 64)
		case "queue":
			c.queue = event[1]
			c.queueShare, _ = strconv.ParseFloat(event[2], 64)
		}
		return nil
	})
	c.step = max(1, c.step)
	return c, err
}

func (c capacity) roundUp(mebibytes int) int { return (mebibytes + c.step - 1) / c.step * c.step }

// queueRoom returns the memory that the queue can give to a job's tasks.
func (c capacity) queueRoom() int {
	total := 0
	for _, node := range c.nodes {
		total += node.mebibytes
	}
	if 0 < c.queueShare && c.queueShare < 1 {
		total = int(c.queueShare * float64(total))
	}
	return total - c.roundUp(c.master.mebibytes)
}

// mostMebibytes returns the largest container that has room wherever the application master lands.
func (c capacity) mostMebibytes() (int, error) {
	if len(c.nodes) == 0 {
		return 0, fmt.Errorf("YARN has no running NodeManager%s", c.unhealthy)
	}
	nodes := append(slices.Clone(c.nodes), resources{})
	slices.SortFunc(nodes, func(a, b resources) int { return cmp.Compare(b.mebibytes, a.mebibytes) })
	master := c.roundUp(c.master.mebibytes)
	beside := max(nodes[0].mebibytes-master, nodes[1].mebibytes)
	const cure = "lower yarn.app.mapreduce.am.resource.mb with -D"
	switch least := c.roundUp(leastContainer >> 20); {
	case c.largest.mebibytes < leastContainer>>20:
		return 0, fmt.Errorf("YARN grants containers of at most %d MiB, which leaves nothing beside Java", c.largest.mebibytes)
	case beside < least:
		return 0, fmt.Errorf("no node has %d MiB for a task beside an application master of %d MiB: %s", least, master, cure)
	case c.queueRoom() < least:
		return 0, fmt.Errorf("the queue %s may not use %d MiB for a task beside an application master of %d MiB: choose another queue, or %s", c.queue, least, master, cure)
	}
	return min(c.largest.mebibytes, min(beside, c.queueRoom())/c.step*c.step), nil
}

// leastMebibytes returns the smallest container that passes the check of virtual memory.
func (c capacity) leastMebibytes() int {
	if c.virtualRatio == 0 {
		return 0
	}
	return int(math.Ceil(virtualMebibytes / max(c.virtualRatio-1, 0.01)))
}

// count returns how many containers of that size run at once.
func (c capacity) count(size resources) int {
	mebibytes := c.roundUp(size.mebibytes)
	fits := func(node resources) int { return min(node.mebibytes/mebibytes, node.cores/size.cores) }
	total, displaced := 0, 0
	for _, node := range c.nodes {
		total += fits(node)
		beside := resources{max(0, node.mebibytes-c.roundUp(c.master.mebibytes)), max(0, node.cores-c.master.cores)}
		displaced = max(displaced, fits(node)-fits(beside))
	}
	return max(1, min(total-displaced, c.queueRoom()/mebibytes))
}

// containers is what a job asks YARN for.
type containers struct {
	resources
	count int
	// mayGrow says that a larger size is both allowed and to be had.
	mayGrow bool
}

// sizeContainers chooses containers for tasks that are expected to hold that many bytes.
func (o Options) sizeContainers(c capacity, taskBytes int64) (containers, error) {
	most, err := c.mostMebibytes()
	if err != nil {
		return containers{}, err
	}
	wanted := int(o.ContainerMemory >> 20)
	allowed := wanted
	if wanted == 0 {
		allowed = max(javaMebibytes+int(o.TaskMemory>>20), c.leastMebibytes())
		wanted = min(allowed, c.roundUp(max(usualMebibytes, javaMebibytes+int(taskBytes>>20), c.leastMebibytes())))
	}
	size := containers{resources: resources{min(wanted, most), min(o.ContainerCores, c.largest.cores)}}
	if size.resources != (resources{wanted, o.ContainerCores}) {
		o.Warn(fmt.Sprintf("YARN has room for containers of at most %d MiB and %d cores, and kerf wanted %d MiB and %d",
			most, c.largest.cores, wanted, o.ContainerCores))
	}
	size.count, size.mayGrow = cmp.Or(o.Containers, c.count(size.resources)), size.mebibytes < min(allowed, most)
	return size, nil
}

// LargestTask returns the most bytes that a task can have on the cluster as it is now.
func (e *Engine) LargestTask(ctx context.Context) (int64, error) {
	e.running.Lock()
	defer e.running.Unlock()
	c, err := e.survey(ctx)
	if err != nil {
		return 0, err
	}
	most, err := c.mostMebibytes()
	return int64(most)<<20 - JavaMemory, err
}
