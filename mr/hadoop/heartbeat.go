package hadoop

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

const (
	heartbeatInterval = 2 * time.Second
	// busyTicks is 1% of a core. An idle process uses a tick now and then.
	busyTicks = 2
)

// keepAlive tells Hadoop that the task is working for as long as it computes.
// Reading, writing and emitting tell so too. A task that does none of these is
// ended after mapreduce.task.timeout. keepAlive ends the process if the bridge
// dies, since nothing else would.
func keepAlive(b bridge) {
	for before := 0; ; {
		time.Sleep(heartbeatInterval)
		verb := "busy"
		if ticks, known := processorTicks(); known {
			if ticks-before < busyTicks {
				verb = "idle"
			}
			before = ticks
		}
		if err := b.tell(call{verb: verb}); err != nil {
			fmt.Fprintln(os.Stderr, "kerf task:", err)
			os.Exit(1)
		}
	}
}

// processorTicks returns the time that this process has computed, in hundredths of a second.
func processorTicks() (ticks int, known bool) {
	const userField, systemField = 11, 12 // after the program's name
	stat, _ := os.ReadFile("/proc/self/stat")
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) <= systemField {
		return 0, false
	}
	user, _ := strconv.Atoi(fields[userField]) // the kernel prints numbers
	system, _ := strconv.Atoi(fields[systemField])
	return user + system, true
}
