//go:build hadoop

package main

import (
	"testing"

	"github.com/kerf/kerf/internal/clustertest"
)

func TestHistogramOnCluster(t *testing.T) {
	clustertest.Dir(t)
	checkHistogram(t, "--engine", "hadoop", "--memory", "256MiB")
}
