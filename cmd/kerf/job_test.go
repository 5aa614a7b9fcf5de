package main

import (
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/chain"
	"github.com/kerf/kerf/internal/engine"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

func TestEveryJobIsDescribed(t *testing.T) {
	for _, name := range engine.Names() {
		info, err := chain.Describe(name)
		if err != nil || info.Description == "" || len(info.Description) > 80 || strings.Contains(info.Description, "\n") {
			t.Errorf("job %s needs a Description of one short line", name)
		}
		for _, rule := range engine.Lookup(name).ParamRules {
			for _, named := range []string{rule.Name, rule.Unless} {
				if named != "" && !slices.ContainsFunc(info.Params, func(p chain.Param) bool { return p.Name == named }) {
					t.Errorf("the Params of job %s name %s, which it does not have", name, named)
				}
			}
		}
	}
}

func TestEveryJobRunsOrRefusesWithoutParams(t *testing.T) {
	t.Chdir(t.TempDir())
	writeLines(t, "g.txt", 40, func(i int) string { return strings.Repeat("a", 1+i%20) + " " + strings.Repeat("a", 1+(i+1+i/20)%20) })
	writePlaces(t, "users.tsv", 20, func(i int) string { return strings.Repeat("a", 1+i) })
	// Real runs give an input of each type that jobs hand on.
	inputs := map[reflect.Type]string{}
	for _, line := range []string{"cascade g.txt -k 2 --samples 64 -o parts.tsv", "assign g.txt --users users.tsv --classes users.tsv --decentralized -o classes.tsv"} {
		for _, stage := range stagesOf(t, line) {
			if out := engine.Lookup(stage.Job).Out; inputs[out] == "" {
				inputs[out] = stage.Dataset
			}
		}
	}
	inputs[reflect.TypeFor[*graph.Block]()] = "g.txt"
	if err := os.WriteFile("none.json", []byte("[]"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, name := range engine.Names() {
		job := engine.Lookup(name)
		options := []runner.JobOptions{{Input: "none.json"}}
		if input := inputs[job.In]; input == "g.txt" {
			options = append(options, runner.JobOptions{Input: input})
		} else if input != "" {
			options = append(options, runner.JobOptions{Input: input}, runner.JobOptions{Input: input, Graph: "g.txt"})
		}
		for _, o := range options {
			switch result, err := runner.RunJob(t.Context(), name, o); {
			case err == nil && result.Records == 0 && o.Input != "none.json":
				t.Errorf("job %s gives nothing for %s: mark in its Params what it requires", name, o.Input)
			case err != nil && !errors.Is(err, fault.ErrInput):
				t.Errorf("job %s needs defaults, or to say in its Params what it requires: %v", name, err)
			case err != nil && strings.Contains(err.Error(), "defaults"):
				t.Errorf("job %s has a wrong default: %v", name, err)
			}
		}
	}
}
