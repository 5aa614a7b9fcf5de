package hadoop

import (
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/mr"
)

func panickingMap(*mr.Task, *int, mr.Split[int], func(int)) error { panic("a bug") }

var _ = mr.RegisterMap(mr.MapOnly[int, int, int]{Name: "panic", Map: panickingMap})

// The test plays the bridge, which passes on to the driver all that follows "kerf task: ".
func TestPanickingTaskFailsWithItsStack(t *testing.T) {
	dir := t.TempDir()
	params, err := codec.Append(nil, new(0))
	if err != nil {
		t.Fatal(err)
	}
	spec := jobSpec{Job: "panic", Params: params, Input: make([]hdfsio.Extent, 1), OutputDir: dir, MapBundles: 1, Cores: 1, Memory: 1 << 30}
	if err := writeValue(hdfsio.Local(), hdfsio.Join(dir, specFile), spec); err != nil {
		t.Fatal(err)
	}
	task := exec.CommandContext(t.Context(), os.Args[0])
	task.Env = append(os.Environ(), "KERF_TASK=map 0 attempt_0", "KERF_TASK_DIR="+url.QueryEscape(dir))
	if _, err := task.StdinPipe(); err != nil { // a task exits if its input closes
		t.Fatal(err)
	}
	printed, err := task.CombinedOutput()
	_, report, _ := strings.Cut(string(printed), "kerf task: ")
	if task.ProcessState.ExitCode() != 1 || !strings.Contains(report, "internal error: a bug") || !strings.Contains(report, "hadoop.panickingMap") {
		t.Errorf("the task ended with %v, and printed %s", err, printed)
	}
	if _, err := os.Stat(manifestPath(dir, mapPhase, 0)); err == nil {
		t.Error("the failed attempt wrote a manifest")
	}
}
