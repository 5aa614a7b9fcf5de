package main

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the top down. No package imports one of a layer above its own.
var layers = []string{
	`cmd/.*|bench|examples/.*`,
	`mr/program|internal/commandline`,
	`runner`,
	`internal/(partition|align|cascade|assign|community|split|convert|generate|chain)`,
	`internal/(partition/multilevel|output|ingest)`,
	`internal/partition/connect`,
	`jobs`,
	`internal/(cascade/frequency|lane|pieces|runenv|checkpoint|dataset|staging|faultfs|clustertest)|mr/hadoop`,
	`mr|internal/(engine|input|partfile|paths)|hdfsio`,
	`.*`, // kernels and parsers, which know nothing of jobs or file systems
}

func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(pattern string) bool { return regexp.MustCompile("^(" + pattern + ")$").MatchString(folder) })
}

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/kerf/kerf/"
	listed, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listed)) {
		packages := strings.Fields(line)
		from := strings.TrimPrefix(packages[0], module)
		for _, imported := range packages[1:] {
			if to, own := strings.CutPrefix(imported, module); own && layerOf(to) < layerOf(from) {
				t.Errorf("%s imports %s, which is above it", from, to)
			}
		}
	}
}
