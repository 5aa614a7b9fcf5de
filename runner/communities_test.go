package runner_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/runner"
)

func TestKnownMembershipsCountAgainstMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	known := filepath.Join(t.TempDir(), "known.tsv")
	find := func(text string, mebibytes int) error {
		if err := os.WriteFile(known, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		triangle := runner.Input{Edges: [][2]string{{"1", "2"}, {"2", "3"}, {"3", "1"}}}
		_, err := runner.Communities(t.Context(), triangle, runner.CommunitiesOptions{Known: known, Runtime: runner.Runtime{Memory: int64(mebibytes) << 20}})
		return err
	}
	if err := find(strings.Repeat("1\t2\t3\t", 300000), 64); err != nil {
		t.Errorf("one long line of repeats: %v", err)
	}
	lines := strings.Repeat("1\t2\t3\n", 200000)
	refusal := find(lines, 64)
	advice := regexp.MustCompile(`--memory (\d+)MiB`).FindStringSubmatch(fmt.Sprint(refusal))
	if advice == nil {
		t.Fatalf("got %v, want advice", refusal)
	}
	enough, _ := strconv.Atoi(advice[1]) // the pattern admits only numbers
	if err := find(lines, enough); err != nil {
		t.Errorf("in the advised %d MiB: %v", enough, err)
	}
}
