package hadoop

import (
	"slices"
	"strings"
	"testing"
)

// stock is a cluster with Hadoop's default settings.
func stock(nodes int) capacity {
	node := resources{8192, 8}
	return capacity{largest: resources{8192, 4}, master: resources{1536, 1}, step: 1024, virtualRatio: 2.1, queueShare: 1, nodes: slices.Repeat([]resources{node}, nodes)}
}

func TestContainersAreSizedForTheJobAndTheCluster(t *testing.T) {
	unchecked, halved, uneven := stock(1), stock(2), stock(1)
	unchecked.virtualRatio, halved.queueShare = 0, 0.5
	uneven.nodes = []resources{{16384, 8}, {16384, 2}, {2048, 8}}
	for name, c := range map[string]struct {
		cluster capacity
		options Options
		task    int64
		want    containers
		warns   bool
	}{
		"a small job of a large driver":  {stock(3), Options{TaskMemory: 100 << 30}, 1 << 20, containers{resources{2048, 1}, 11, true}, false},
		"a large job":                    {stock(3), Options{TaskMemory: 100 << 30}, 3 << 30, containers{resources{4096, 1}, 5, true}, false},
		"the master has its own node":    {stock(2), Options{TaskMemory: 100 << 30}, 50 << 30, containers{resources{8192, 1}, 1, false}, true},
		"the master shares the one node": {stock(1), Options{TaskMemory: 100 << 30}, 50 << 30, containers{resources{6144, 1}, 1, false}, true},
		"the queue has half":             {halved, Options{TaskMemory: 100 << 30}, 50 << 30, containers{resources{6144, 1}, 1, false}, true},
		"virtual memory is checked":      {stock(1), Options{TaskMemory: 256 << 20}, 1 << 30, containers{resources{stock(1).leastMebibytes(), 1}, 3, false}, false},
		"virtual memory is not":          {unchecked, Options{TaskMemory: 256 << 20}, 1 << 30, containers{resources{768, 1}, 6, false}, false},
		"cores run out first":            {uneven, Options{ContainerMemory: 4 << 30}, 0, containers{resources{4096, 1}, 4 + 2 - 1, false}, false},
		"the user chooses":               {stock(3), Options{ContainerMemory: 1 << 30, ContainerCores: 2, Containers: 9}, 5 << 30, containers{resources{1024, 2}, 9, false}, false},
		"the user asks too much":         {stock(3), Options{ContainerMemory: 64 << 30, ContainerCores: 16}, 0, containers{resources{8192, 4}, 2, false}, true},
	} {
		warned := false
		c.options.ContainerCores, c.options.Warn = max(1, c.options.ContainerCores), func(string) { warned = true }
		if got, err := c.options.sizeContainers(c.cluster, c.task); got != c.want || warned != c.warns || err != nil {
			t.Errorf("%s: got %+v, warned %v, error %v; want %+v", name, got, warned, err, c.want)
		}
	}
}

func TestAJobThatCanNeverStartIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*capacity){
		"no running NodeManager: a is ill":         func(c *capacity) { c.nodes, c.unhealthy = nil, ": a is ill" },
		"nothing beside Java":                      func(c *capacity) { c.largest.mebibytes = 512 },
		"beside an application master of 8192 MiB": func(c *capacity) { c.master.mebibytes = 7500 },
		"the queue tiny":                           func(c *capacity) { c.queue, c.queueShare = "tiny", 0.3 },
	} {
		cluster := stock(1)
		spoil(&cluster)
		if _, err := cluster.mostMebibytes(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
