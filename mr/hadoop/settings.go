package hadoop

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"strconv"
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

// containerSize is what the cluster grants of what the options ask.
type containerSize struct {
	resources
	count int
}

func (o Options) sizeContainers(largest resources, nodes []resources) (containerSize, error) {
	if len(nodes) == 0 {
		return containerSize{}, errors.New("YARN has no running NodeManager")
	}
	wanted := resources{int(o.ContainerMemory >> 20), o.ContainerCores}
	size := containerSize{resources: resources{min(wanted.mebibytes, largest.mebibytes), min(wanted.cores, largest.cores)}}
	if size.mebibytes <= JavaMemory>>20 {
		return size, fmt.Errorf("YARN grants containers of at most %d MiB, which leaves nothing beside Java", size.mebibytes)
	}
	if size.resources != wanted {
		o.Warn(fmt.Sprintf("YARN grants containers of at most %d MiB and %d cores, so tasks have %d MiB instead of %d",
			largest.mebibytes, largest.cores, size.mebibytes-JavaMemory>>20, wanted.mebibytes-JavaMemory>>20))
	}
	room := -1 // for the application master
	for _, node := range nodes {
		room += min(node.mebibytes/size.mebibytes, node.cores/size.cores)
	}
	size.count = cmp.Or(o.Containers, max(1, room))
	return size, nil
}

// settings returns kerf's defaults, then the user's settings, then what the job needs.
func (j *job) settings() map[string]string {
	e := j.engine
	settings := map[string]string{
		"mapreduce.job.name": "kerf " + j.plan.Job.Name,
		// Heap and sort buffer must fit in JavaMemory, whatever the site's defaults are.
		"mapreduce.map.java.opts":    "-Xmx320m",
		"mapreduce.reduce.java.opts": "-Xmx320m",
		"mapreduce.task.io.sort.mb":  "100",
		// The map tasks fill the cluster, so a reducer that started early would only block one.
		"mapreduce.job.reduce.slowstart.completedmaps": "1",
	}
	maps.Copy(settings, e.options.Settings)
	if e.options.Queue != "" {
		settings["mapreduce.job.queuename"] = e.options.Queue
	}
	for _, phase := range []string{mapPhase, reducePhase} {
		settings["mapreduce."+phase+".memory.mb"] = strconv.Itoa(e.size.mebibytes)
		settings["mapreduce."+phase+".cpu.vcores"] = strconv.Itoa(e.size.cores)
	}
	maps.Copy(settings, map[string]string{
		"mapreduce.job.reduces": strconv.Itoa(j.spec.ReduceBundles),
		"kerf.map.bundles":      strconv.Itoa(j.spec.MapBundles),
		"kerf.map.tasks":        strconv.Itoa(j.maps),
		"kerf.jar":              e.submitter.jar(),
		"kerf.program":          e.programPath(),
		"kerf.dir":              j.dir,
		"kerf.dir.escaped":      url.QueryEscape(j.dir), // Java passes on only ASCII for certain
	})
	return settings
}
