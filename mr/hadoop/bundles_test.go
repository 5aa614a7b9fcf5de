package hadoop

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/seeded"
)

func TestFootprintCountsEachByteOnItsHosts(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		var blocks []block
		var hostsOfByte [][]string
		for _, size := range rapid.SliceOfN(rapid.IntRange(1, 9), 0, 5).Draw(t, "sizes") {
			hosts := rapid.SliceOfDistinct(rapid.SampledFrom([]string{"a", "b", "c"}), rapid.ID).Draw(t, "hosts")
			hostsOfByte = append(hostsOfByte, slices.Repeat([][]string{hosts}, size)...)
			blocks = append(blocks, block{int64(len(hostsOfByte)), hosts})
		}
		offset, length := rapid.IntRange(0, 40).Draw(t, "offset"), rapid.IntRange(0, 40).Draw(t, "length")
		want := map[string]int64{}
		for i := offset; i < min(offset+length, len(hostsOfByte)); i++ {
			for _, host := range hostsOfByte[i] {
				want[host]++
			}
		}
		if got := footprintOf(hdfsio.Extent{Offset: int64(offset), Length: int64(length)}, blocks); !maps.Equal(got.onHost, want) {
			t.Fatalf("got %v, want %v", got.onHost, want)
		}
	})
}

func TestBundlesHaveEveryTaskOnceAndEvenLoads(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		var tasks []footprint
		var total, largest int64
		for _, bytes := range rapid.SliceOfN(rapid.Int64Range(0, 100), 1, 60).Draw(t, "bytes") {
			tasks = append(tasks, footprint{bytes, map[string]int64{rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "host"): bytes}})
			total, largest = total+bytes, max(largest, bytes)
		}
		count := rapid.IntRange(1, 8).Draw(t, "count")
		bundles := bundleTasks(tasks, count)
		var dealt []int
		for _, b := range bundles {
			if dealt = append(dealt, b.tasks...); !slices.IsSorted(b.tasks) || len(b.tasks) == 0 || b.bytes > max(total/int64(count)+largest, total*9/8/int64(count)) {
				t.Fatalf("a bundle has the tasks %v and %d of %d bytes", b.tasks, b.bytes, total)
			}
		}
		if slices.Sort(dealt); len(dealt) != len(tasks) || len(slices.Compact(dealt)) != len(tasks) || len(bundles) != min(count, len(tasks)) {
			t.Fatalf("%d bundles have the tasks %v", len(bundles), dealt)
		}
	})
}

func TestMostBlocksAreReadWhereTheyAre(t *testing.T) {
	const hosts, copies, containers = 20, 3, 59
	random := rand.New(rand.NewPCG(1, 2))
	tasks := make([]footprint, 1000)
	for i := range tasks {
		tasks[i] = footprint{1 << 20, map[string]int64{}}
		for _, host := range random.Perm(hosts)[:copies] {
			tasks[i].onHost[strconv.Itoa(host)] = 1 << 20
		}
	}
	near, bundles := 0, bundleTasks(tasks, containers)
	for _, b := range bundles {
		for _, task := range b.tasks {
			if tasks[task].onHost[b.hosts()[0]] > 0 {
				near++
			}
		}
	}
	if near < 900 || len(bundles) != containers {
		t.Errorf("%d of 1000 tasks are near their block, in %d bundles; by chance 150 would be", near, len(bundles))
	}
}
