//go:build hadoop

package main

import (
	"testing"

	"github.com/kerf/kerf/internal/clustertest"
)

func TestCountsOnCluster(t *testing.T) {
	local := checkCounts(t, t.TempDir(), t.TempDir())
	for place, dir := range map[string]string{"HDFS": clustertest.Dir(t), "the driver's disk": t.TempDir()} {
		if checkCounts(t, dir, dir, "--engine", "hadoop", "--memory", "256MiB") != local {
			t.Errorf("with files on %s, the bytes are not the local engine's", place)
		}
	}
}
