package hadoop

import (
	"fmt"
	"maps"
	"strconv"
	"strings"

	"github.com/kerf/kerf/hdfsio"
)

// reservedSettings are those that kerf must set itself, each with advice for a user who sets it.
var reservedSettings = map[string]string{
	"mapreduce.job.reduces":       "choose the number of containers instead",
	"mapreduce.job.maps":          "choose the number of containers instead",
	"mapreduce.map.memory.mb":     "choose the container memory instead",
	"mapreduce.reduce.memory.mb":  "choose the container memory instead",
	"mapreduce.map.cpu.vcores":    "choose the container cores instead",
	"mapreduce.reduce.cpu.vcores": "choose the container cores instead",
}

// javaOptions keep the bridge within JavaMemory. They also keep it from reserving
// a gigabyte for classes and threads for all of the node's cores, which count as virtual memory.
func (j *job) javaOptions() string {
	const smallBundle = 64 << 20
	options := fmt.Sprintf("-Xmx320m -XX:+IgnoreUnrecognizedVMOptions -XX:CompressedClassSpaceSize=32m -XX:ReservedCodeCacheSize=48m -XX:ActiveProcessorCount=%d", j.size.cores)
	for _, b := range j.bundles {
		if b.bytes > smallBundle {
			return options
		}
	}
	return options + " -XX:TieredStopAtLevel=1" // the optimising compiler would cost more than it saves
}

// settings returns kerf's defaults, then the user's settings, then what the job needs.
func (j *job) settings() map[string]string {
	e := j.engine
	settings := map[string]string{
		"mapreduce.job.name":         "kerf " + j.plan.Job.Name,
		"mapreduce.map.java.opts":    j.javaOptions(),
		"mapreduce.reduce.java.opts": j.javaOptions(),
		// These must fit the heap, whatever the site's are. A reducer overshoots its
		// buffer by one map's output, so Hadoop's own share of 0.7 does not.
		"mapreduce.task.io.sort.mb":                     "100",
		"mapreduce.reduce.shuffle.input.buffer.percent": "0.5",
		"mapreduce.reduce.shuffle.memory.limit.percent": "0.25",
		"mapreduce.reduce.input.buffer.percent":         "0",
		// The map tasks fill the cluster, so a reducer that started early would only block one.
		"mapreduce.job.reduce.slowstart.completedmaps": "1",
	}
	maps.Copy(settings, e.options.Settings)
	for _, phase := range []string{mapPhase, reducePhase} {
		settings["mapreduce."+phase+".memory.mb"] = strconv.Itoa(j.size.mebibytes)
		settings["mapreduce."+phase+".cpu.vcores"] = strconv.Itoa(j.size.cores)
	}
	maps.Copy(settings, map[string]string{
		"mapreduce.job.reduces": strconv.Itoa(j.spec.ReduceBundles),
		"kerf.map.bundles":      strconv.Itoa(len(j.bundles)),
		"kerf.counters":         strconv.Itoa(mostCounters * (len(j.bundles) + j.spec.ReduceBundles)),
		"kerf.jar":              e.submitter.jar(),
		"kerf.dir":              j.spec.Dir,
		"kerf.cache.program":    e.programPath(),
		"kerf.cache.spec":       hdfsio.Join(j.spec.Dir, specFile),
		"kerf.cache.params":     hdfsio.Join(j.spec.Dir, paramsFile),
	})
	for i, b := range j.bundles {
		settings[fmt.Sprintf("kerf.bundle.%d.tasks", i)] = strconv.Itoa(len(b.tasks))
		settings[fmt.Sprintf("kerf.bundle.%d.hosts", i)] = strings.Join(b.hosts(), ",")
	}
	for _, name := range j.paths() {
		host, _, _ := strings.Cut(strings.TrimPrefix(hdfsio.Join(name), "hdfs://"), "/")
		settings["kerf.cluster."+host] = "hdfs://" + host + "/"
	}
	return settings
}

// paths returns a path on every cluster that the tasks use, and need a delegation token for.
func (j *job) paths() []string {
	paths := append(j.engine.options.Clusters(), j.spec.OutputDir)
	for _, extent := range append(j.readExtents(), j.spec.Input...) {
		paths = append(paths, extent.Path)
	}
	return paths
}
