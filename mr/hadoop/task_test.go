package hadoop

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/mr"
)

func panickingMap(*mr.Task, *int, mr.Split[int], func(int)) error { panic("a bug") }

var _ = mr.RegisterMap(mr.MapOnly[int, int, int]{Name: "panic", Map: panickingMap})

// The test plays the bridge, which passes on to the driver all that follows "kerf task: ".
func TestPanickingTaskFailsWithItsStack(t *testing.T) {
	dir := t.TempDir()
	spec := jobSpec{Job: "panic", Input: make([]hdfsio.Extent, 1), MapBundles: [][]int{{0}}, Cores: 1, Memory: 1 << 30}
	if err := errors.Join(writeValue(hdfsio.Local(), hdfsio.Join(dir, specFile), spec), writeValue(hdfsio.Local(), hdfsio.Join(dir, paramsFile), new(0))); err != nil {
		t.Fatal(err)
	}
	task := exec.CommandContext(t.Context(), os.Args[0])
	task.Dir, task.Env = dir, append(os.Environ(), "KERF_TASK=map 0 attempt_0")
	printed, err := task.CombinedOutput()
	_, report, _ := strings.Cut(string(printed), "kerf task: ")
	if task.ProcessState.ExitCode() != 1 || !strings.Contains(report, "internal error: a bug") || !strings.Contains(report, "hadoop.panickingMap") {
		t.Errorf("the task ended with %v, and printed %s", err, printed)
	}
	if strings.Contains(string(printed), "create") {
		t.Errorf("the failed attempt began a manifest: %q", printed)
	}
}
