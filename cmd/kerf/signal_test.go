//go:build unix

package main

import (
	"cmp"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// startSpilling starts a run that has files in its temporary folder and is blocked on its standard output.
func startSpilling(t *testing.T) (run *exec.Cmd, stdout io.ReadCloser, temporary string) {
	dir, temporary := t.TempDir(), t.TempDir()
	graph := filepath.Join(dir, "g.txt")
	runInProcess(t, "generate", "grid", "--width", "900", "--height", "600", "-o", graph, "--quiet")
	run = exec.CommandContext(t.Context(), "kerf", "convert", graph, "-o", "-", "--memory", "64MiB", "--quiet")
	run.Env = append(os.Environ(), "TMPDIR="+temporary)
	stdout, err := run.StdoutPipe()
	if err = cmp.Or(err, run.Start()); err != nil {
		t.Fatal(err)
	}
	if _, err := stdout.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(temporary); len(files) == 0 {
		t.Fatal("the run has not spilled")
	}
	return run, stdout, temporary
}

func TestAnEndedRunLeavesNoFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a million edges")
	}
	for name, end := range map[string]func(*exec.Cmd, io.ReadCloser) error{
		"closed pipe": func(_ *exec.Cmd, stdout io.ReadCloser) error { return stdout.Close() },
		"hang-up": func(run *exec.Cmd, stdout io.ReadCloser) error {
			err := run.Process.Signal(syscall.SIGHUP)
			_, _ = io.Copy(io.Discard, stdout) // lets the write that is under way end
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			run, stdout, temporary := startSpilling(t)
			if err := end(run, stdout); err != nil {
				t.Fatal(err)
			}
			_ = run.Wait()
			if files, _ := os.ReadDir(temporary); len(files) > 0 || run.ProcessState.ExitCode() < 0 {
				t.Errorf("%v, and %v is left", run.ProcessState, files)
			}
		})
	}
}

func TestControlCharactersStayOutOfMessages(t *testing.T) {
	t.Chdir(t.TempDir())
	const id = "a\x1b[2J\u009bb"
	if err := errors.Join(os.WriteFile("g.txt", []byte(id+",c\nc,d\n"), 0o666), os.WriteFile("w.csv", []byte("id,weight\n"+id+",9\nc,1\nd,1\n"), 0o666)); err != nil {
		t.Fatal(err)
	}
	for _, words := range []string{"partition g.txt -k 2 --vertex-weights w.csv -o p.tsv", "communities g.txt --explain c -o c.txt"} {
		said, _ := exec.Command("kerf", strings.Fields(words)...).CombinedOutput()
		if !strings.Contains(string(said), "[2J") || strings.ContainsAny(string(said), "\x1b\u009b") {
			t.Errorf("kerf %s said %q", words, said)
		}
	}
}
