package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const checkout = "../.."

var (
	// A comment such as <!-- not run: needs a cluster --> just above a block skips it.
	fencedBlock = regexp.MustCompile("(?ms)^(<!-- not run: [^\n]+ -->\n)?```(\\w*)\n(.*?)^```$")
	// Lines that build, fetch or test kerf are left out of the blocks that do run.
	checkoutLine = regexp.MustCompile(`(?m)^(go|git|\.ci/\w+)( .*)?$`)
	kerfLine     = regexp.MustCompile(`(?m)^kerf [a-z]`)
)

// TestManualExamples runs the sh blocks of each page in order, in a folder
// that holds only the checkout's sample files.
func TestManualExamples(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || testing.Short() {
		t.Skip("needs bash, and is too slow for -short")
	}
	pages, _ := filepath.Glob(checkout + "/*.md")
	docs, _ := filepath.Glob(checkout + "/docs/*.md")
	if len(docs) == 0 {
		t.Fatal("found no pages in docs")
	}
	for _, page := range append(pages, docs...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := folderWith(t, "testdata/social.txt", "examples/chain.yaml")
			for _, example := range shellExamples(t, page) {
				shell := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", example)
				shell.Dir = dir // TestMain has put kerf on PATH
				if output, err := shell.CombinedOutput(); err != nil {
					t.Fatalf("%v from\n%s\n%s\nMend the example, or put <!-- not run: REASON --> on the line above it.", err, example, output)
				}
			}
		})
	}
}

func shellExamples(t *testing.T, page string) (examples []string) {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
		switch skip, language, body := block[1], block[2], block[3]; {
		case skip != "":
		case language == "sh" || language == "bash":
			body = strings.ReplaceAll(body, "go run ./cmd/kerf ", "kerf ")
			examples = append(examples, checkoutLine.ReplaceAllString(body, ""))
		case language == "" && kerfLine.MatchString(body):
			t.Errorf("mark this block as sh, so that it runs:\n%s", body)
		}
	}
	return examples
}

// folderWith returns a new folder with copies of the named files of the checkout.
func folderWith(t *testing.T, names ...string) string {
	dir := t.TempDir()
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(checkout, name))
		if err == nil {
			err = os.MkdirAll(filepath.Join(dir, filepath.Dir(name)), 0o755)
		}
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), content, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
