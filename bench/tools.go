//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"time"
)

const baseline = "gpmetis"

// tool is a partitioner. Its command reads a METIS file and writes a part file.
type tool struct {
	name    string
	command func(input, output, k, seed string) *exec.Cmd
}

const kaminparScript = `
import os, sys, kaminpar
preset, graph, output, k, seed = sys.argv[1:]
kaminpar.reseed(int(seed))
solver = kaminpar.KaMinPar(os.cpu_count(), kaminpar.context_by_name(preset))
parts = solver.compute_partition(kaminpar.load_graph(graph, kaminpar.GraphFileFormat.METIS), int(k), 0.03)
with open(output, "w") as file:
    file.writelines(f"{part}\n" for part in parts)
`

const mtkahyparScript = `
import os, sys, mtkahypar
preset, graph, output, k, seed = sys.argv[1:]
solver = mtkahypar.initialize(os.cpu_count())
mtkahypar.set_seed(int(seed))
context = solver.context_from_preset(getattr(mtkahypar.PresetType, preset.upper()))
context.set_partitioning_parameters(int(k), 0.03, mtkahypar.Objective.CUT)
context.logging = False
loaded = solver.graph_from_file(graph, context, mtkahypar.FileFormat.METIS)
loaded.partition(context).write_partition_to_file(output)
`

func installedTools(kerf string) (tools []tool) {
	if _, err := exec.LookPath(baseline); err != nil {
		fmt.Fprintln(os.Stderr, "bench: gpmetis is not installed (Debian's package is metis)")
	} else {
		tools = append(tools, tool{baseline, func(input, _, k, seed string) *exec.Cmd {
			return exec.Command(baseline, "-seed="+seed, "-ufactor=30", input, k)
		}})
	}
	for _, preset := range []string{"fast", "default", "strong"} {
		tools = append(tools, tool{"kerf " + preset, func(input, output, k, seed string) *exec.Cmd {
			return exec.Command(kerf, "partition", input, "-k", k, "--seed", seed, "--preset", preset, "--quiet", "-o", output)
		}})
	}
	return slices.Concat(tools,
		pythonTools("KaMinPar", "kaminpar", kaminparScript, "default", "eco", "strong"),
		pythonTools("Mt-KaHyPar", "mtkahypar", mtkahyparScript, "default", "quality"))
}

// pythonTools returns a tool for each preset of a Python module, if that is installed.
func pythonTools(name, module, script string, presets ...string) (tools []tool) {
	if exec.Command("python3", "-c", "import "+module).Run() != nil {
		fmt.Fprintf(os.Stderr, "bench: %s is not installed (pip install %s)\n", name, module)
		return nil
	}
	for _, preset := range presets {
		tools = append(tools, tool{name + " " + preset, func(input, output, k, seed string) *exec.Cmd {
			return exec.Command("python3", "-c", script, preset, input, output, k, seed)
		}})
	}
	return tools
}

// figures are one tool's on one graph: the mean cut, the median time, and the worst of the rest.
type figures struct{ cut, balance, seconds, mebibytes float64 }

func (t tool) measure(input string, k, repeats int) (f figures, err error) {
	output := fmt.Sprintf("%s.part.%d", input, k) // the name that gpmetis chooses
	var times []float64
	for seed := 1; seed <= repeats; seed++ {
		if err := os.RemoveAll(output); err != nil {
			return f, err
		}
		command, began := t.command(input, output, strconv.Itoa(k), strconv.Itoa(seed)), time.Now()
		if err := quietly(command); err != nil {
			return f, err
		}
		times = append(times, time.Since(began).Seconds())
		cut, balance, err := recount(input, output, k)
		if err != nil {
			return f, err
		}
		f = figures{cut: f.cut + float64(cut)/float64(repeats), balance: max(f.balance, balance), mebibytes: max(f.mebibytes, peak(command))}
	}
	slices.Sort(times)
	f.seconds = times[len(times)/2]
	return f, nil
}

func peak(command *exec.Cmd) (mebibytes float64) {
	resident := float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" { // in bytes there, and KiB elsewhere
		return resident / (1 << 20)
	}
	return resident / (1 << 10)
}
