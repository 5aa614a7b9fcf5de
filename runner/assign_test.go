package runner_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/kerf/kerf/runner"
)

func TestAssignerAnswersAsAssignDoes(t *testing.T) {
	dir := t.TempDir()
	writeGeoSocial(t, dir, 1200, 6000, 8)
	in, users := runner.Input{Path: filepath.Join(dir, "friends.txt")}, filepath.Join(dir, "users.csv")
	capped := runner.AssignModel{ClassFile: filepath.Join(dir, "classes-8.csv"), Alpha: 0.5}
	free := runner.AssignModel{Alpha: 0.7, Classes: []runner.Class{{ID: "west", Location: runner.Location{0, -90}}, {ID: "east", Location: runner.Location{0, 90}}}}
	north := free
	north.Area = &runner.Area{Low: runner.Location{10, -180}, High: runner.Location{90, 180}}
	var queries []runner.AssignQuery
	for _, model := range []runner.AssignModel{capped, free, north} {
		for _, method := range []string{"game", "local", "best"} {
			queries = append(queries, runner.AssignQuery{AssignModel: model, Method: method})
		}
	}
	a, err := runner.NewAssigner(t.Context(), in, users, runner.Runtime{Workers: 3})
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	for _, query := range queries {
		running.Go(func() {
			output := filepath.Join(t.TempDir(), "out.tsv")
			got, errGot := a.Assign(t.Context(), query)
			want, errWant := runner.Assign(t.Context(), in, runner.AssignOptions{UserFile: users, AssignQuery: query, Output: output, Runtime: runner.Runtime{Workers: 1}})
			checked, errChecked := runner.EvaluateAssignment(t.Context(), in, runner.EvaluateAssignmentOptions{Assignment: output, UserFile: users, AssignModel: query.AssignModel})
			switch err := errors.Join(errGot, errWant, errChecked); {
			case err != nil:
				t.Error(err)
			case !slices.Equal(got.Assignment, want.Assignment):
				t.Errorf("%+v: the assignments differ", query)
			case !checked.Valid || checked.Objective != got.Objective || checked.WouldMove != got.WouldMove || checked.PairwiseStable != got.PairwiseStable:
				t.Errorf("%+v: the objective is %v and %d would move, but the check finds %v and %d", query, got.Objective, got.WouldMove, checked.Objective, checked.WouldMove)
			}
		})
	}
	running.Wait()
}

func TestAssignerStartsFromAnEarlierResult(t *testing.T) {
	dir := t.TempDir()
	files := map[string]string{"g.txt": "a b 10\nb c 0.5\n", "u.csv": "id,x,y\nc,9,0\nb,3,0\na,0,0\nalone,50,0\n"}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	a, err := runner.NewAssigner(t.Context(), runner.Input{Path: filepath.Join(dir, "g.txt")}, filepath.Join(dir, "u.csv"), runner.Runtime{})
	if err != nil {
		t.Fatal(err)
	}
	ask := func(start *runner.AssignResult, classes ...runner.Class) (*runner.AssignResult, string) {
		model := runner.AssignModel{Alpha: 0.5, Normalize: "none", Classes: classes, Area: &runner.Area{Radius: 10}}
		result, err := a.Assign(t.Context(), runner.AssignQuery{AssignModel: model, Method: "game", Start: start})
		if err != nil {
			t.Fatal(err)
		}
		var chosen []string
		for _, user := range []string{"a", "b", "c", "alone", "stranger"} {
			if class, ok := result.Class(user); ok {
				chosen = append(chosen, class)
			}
		}
		return result, strings.Join(chosen, " ")
	}
	old, near := runner.Class{ID: "old", Location: runner.Location{4, 0}}, runner.Class{ID: "near", Location: runner.Location{1, 0}}
	first, _ := ask(nil, old)
	// The friends a and b hold each other where they are.
	if _, warm := ask(first, near, old); warm != "old old old" {
		t.Errorf("the warm start gives %s", warm)
	}
	if cold, chosen := ask(nil, near, old); chosen != "near near old" || math.Abs(cold.Objective-(1+2+5+0.5)/2) > 1e-12 {
		t.Errorf("the cold start gives %s, at %v", chosen, cold.Objective)
	}
	_, err = a.Assign(t.Context(), runner.AssignQuery{AssignModel: runner.AssignModel{Classes: []runner.Class{{ID: "x", Min: 3, Max: 2}}}})
	if !errors.Is(err, runner.ErrInput) {
		t.Errorf("a min above the max gives %v", err)
	}
}

func TestAssignNamesEnoughMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	const users, classes = 250_000, 2
	dir, rows := t.TempDir(), []byte("id,x,y\n")
	for v := range users {
		rows = fmt.Appendf(rows, "%d,%d,0\n", v, v%7)
	}
	options := runner.AssignOptions{UserFile: filepath.Join(dir, "users.csv"), Runtime: runner.Runtime{Memory: 64 << 20}}
	options.Method, options.Classes = "game", []runner.Class{{ID: "a", Max: users / classes}, {ID: "b"}}
	if err := os.WriteFile(options.UserFile, rows, 0o600); err != nil {
		t.Fatal(err)
	}
	in := runner.Input{Edges: [][2]string{{"0", "1"}}}
	_, err := runner.Assign(t.Context(), in, options)
	if _, scanErr := fmt.Sscanf(fmt.Sprint(err), "250000 users, 1 edges and 2 classes with capacities need --memory %dMiB", &options.Runtime.Memory); scanErr != nil {
		t.Fatalf("the refusal is %v", err)
	}
	options.Runtime.Memory <<= 20
	if result, err := runner.Assign(t.Context(), in, options); err != nil || result.Users != users {
		t.Fatalf("with that memory: %v", err)
	}
}

func TestAssignTurnsToJobsIfTheEdgesDoNotFit(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	const users, friends = 4000, 300 // with their weights, more than the least memory leaves
	dir, rows, edges := t.TempDir(), []byte("id,x,y\n"), []byte(nil)
	for v := range users {
		rows = fmt.Appendf(rows, "%d,%d,0\n", v, v)
		for step := 1; step <= friends; step++ {
			edges = fmt.Appendf(edges, "%d %d %d\n", v, (v+step)%users, 1+step%3)
		}
	}
	var warnings []string
	runtime := runner.Runtime{Memory: 64 << 20, Warn: func(warning string) { warnings = append(warnings, warning) }}
	in, options := runner.Input{Path: filepath.Join(dir, "g.txt")}, runner.AssignOptions{UserFile: filepath.Join(dir, "users.csv"), Output: filepath.Join(dir, "out.tsv"), Runtime: runtime}
	options.Alpha, options.Classes = runner.DefaultAlpha, []runner.Class{{ID: "a", Max: users / 3}, {ID: "b", Location: runner.Location{users, 0}}}
	if err := errors.Join(os.WriteFile(options.UserFile, rows, 0o600), os.WriteFile(in.Path, edges, 0o600)); err != nil {
		t.Fatal(err)
	}
	result, err := runner.Assign(t.Context(), in, options)
	if err != nil || !result.Valid || result.Method != "local" {
		t.Fatalf("the result is %+v, with error %v", result, err)
	}
	measured, err := runner.EvaluateAssignment(t.Context(), in, runner.EvaluateAssignmentOptions{Assignment: options.Output, UserFile: options.UserFile, AssignModel: options.AssignModel, Runtime: runtime})
	if err != nil || measured.Objective != result.Objective {
		t.Fatalf("the evaluation is %+v, with error %v", measured, err)
	}
	if strings.Count(fmt.Sprint(warnings), "as jobs instead") != 2 {
		t.Errorf("the warnings are %q", warnings)
	}
	options.Method = "best"
	if _, err := runner.Assign(t.Context(), in, options); !errors.Is(err, runner.ErrInput) {
		t.Errorf("the method best gives %v", err)
	}
}
