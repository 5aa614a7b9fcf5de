package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kerf/kerf/mr/hadoop"
)

func TestMain(m *testing.M) {
	hadoop.ServeTask() // a container runs this program under another name
	testscript.Main(m, map[string]func(){"degrees": main})
}

func TestHistogram(t *testing.T) { checkHistogram(t, "--reducers", "3") }

func checkHistogram(t *testing.T, flags ...string) {
	path := filepath.Join(t.TempDir(), "star.txt")
	if err := os.WriteFile(path, []byte("# a star\nhub a\nhub b\nhub c\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "degrees", append([]string{path, "--quiet"}, flags...)...)
	if out, err := command.CombinedOutput(); err != nil || string(out) != "# 3 friendships\ndegree\tusers\n1\t3\n3\t1\n" {
		t.Errorf("printed %q, error %v", out, err)
	}
}
