package main

import (
	"bufio"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/kerf/kerf/hdfsio"
)

func uniform(words float64) vocabulary {
	return func(fraction float64) uint64 { return uint64(words * fraction) }
}

// BenchmarkAgainstAwk fails if, on 300 MB of text, the program passes its budget or is the slower.
func BenchmarkAgainstAwk(b *testing.B) {
	const budget, awk = 128 << 20, `{ for (i = 1; i <= NF; i++) count[$i]++ } END { for (word in count) print word "\t" count[word] }`
	for _, text := range []struct {
		name  string
		words vocabulary
	}{{"zipf-50k", zipf(5e4)}, {"zipf-1M", zipf(1e6)}, {"uniform-5M", uniform(5e6)}} {
		b.Run(text.name, func(b *testing.B) {
			input, output := filepath.Join(b.TempDir(), "text"), filepath.Join(b.TempDir(), "counts")
			must(b, hdfsio.WriteFile(hdfsio.Local(), input, func(w *bufio.Writer) error { return writeText(w, 300e6, text.words) }))
			theirs := measure(b, "awk", awk, input)
			var ours usage
			for b.Loop() {
				if ours = measure(b, "wordcount", "--memory", "128MiB", input, output); ours.peak > budget || ours.wall > theirs.wall {
					b.Errorf("wordcount took %+v, and awk %+v", ours, theirs)
				}
			}
			ours.report(b, "")
			theirs.report(b, "awk-")
		})
	}
}

type usage struct {
	wall, cpu time.Duration
	peak      int64 // resident bytes
}

func measure(b *testing.B, name string, args ...string) usage {
	command, began := exec.CommandContext(b.Context(), name, args...), time.Now()
	must(b, command.Run())
	ended := command.ProcessState
	return usage{time.Since(began), ended.UserTime() + ended.SystemTime(), ended.SysUsage().(*syscall.Rusage).Maxrss << 10}
}

func (u usage) report(b *testing.B, prefix string) {
	b.ReportMetric(u.wall.Seconds(), prefix+"s")
	b.ReportMetric(u.cpu.Seconds(), prefix+"cpu-s")
	b.ReportMetric(float64(u.peak>>20), prefix+"MiB")
}
