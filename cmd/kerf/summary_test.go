package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/runner"
)

func summaryOf[Summary any](t *testing.T, line string) (summary Summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(runInProcess(t, append(strings.Fields(line), "--json", "--quiet")...)), &summary); err != nil {
		t.Fatal(err)
	}
	return summary
}

// recountLoads counts each part's edges and remote copies from the edge list and the result.
func recountLoads(t *testing.T, edges [][2]int, result string, k int) (held, copies []int64) {
	parts := map[int]int{}
	for _, row := range strings.Split(strings.TrimSpace(readText(t, result)), "\n")[1:] {
		id, part, _ := strings.Cut(row, "\t")
		v, _ := strconv.Atoi(id)
		parts[v], _ = strconv.Atoi(part)
	}
	held, copies = make([]int64, k), make([]int64, k)
	seenEdges, seenCopies := map[[3]int]bool{}, map[[2]int]bool{}
	for _, e := range edges {
		for side, v := range e {
			if key := [3]int{parts[v], min(e[0], e[1]), max(e[0], e[1])}; e[0] != e[1] && !seenEdges[key] {
				seenEdges[key] = true
				held[parts[v]]++
			}
			if key := [2]int{parts[v], e[1-side]}; parts[v] != parts[e[1-side]] && !seenCopies[key] {
				seenCopies[key] = true
				copies[parts[v]]++
			}
		}
	}
	return held, copies
}

func TestLoadsMatchARecount(t *testing.T) {
	t.Chdir(t.TempDir())
	random := hash.Stream(1)
	write := func(name string, n, count int) (edges [][2]int) {
		writeLines(t, name, count, func(i int) string {
			edges = append(edges, [2]int{i % n, random.Below(1 + random.Below(n))})
			return fmt.Sprint(edges[i][0], " ", edges[i][1], " 0.", 1+random.Below(3))
		})
		return edges
	}
	small, blocks := write("small.txt", 300, 1500), write("blocks.txt", 20_000, 150_000)
	writeLines(t, "hashed.tsv", 20_001, func(i int) string {
		if i == 0 {
			return "id\tpart"
		}
		return fmt.Sprint(i-1, "\t", random.Below(999))
	})
	writeLines(t, "anchors.tsv", 20, func(i int) string { return fmt.Sprint(i, "\t", i+100) })
	check := func(q runner.Quality, edges [][2]int, result string) {
		held, copies := recountLoads(t, edges, result, q.K)
		var total int64
		for _, count := range held {
			total += count
		}
		fullest := float64(slices.Max(held)) * float64(q.K) / float64(total)
		if !slices.Equal(q.PartEdges, held) || !slices.Equal(q.PartCopies, copies) || math.Abs(q.EdgeBalance-fullest) > 1e-9 {
			t.Errorf("%s has the edges %v and the copies %v, but its summary is %+v", result, held, copies, q)
		}
	}
	check(summaryOf[runner.Quality](t, "evaluate blocks.txt hashed.tsv -k 1000"), blocks, "hashed.tsv")
	check(summaryOf[runner.Quality](t, "partition small.txt -k 7 -o parts.tsv"), small, "parts.tsv")
	check(summaryOf[runner.Quality](t, "cascade small.txt -k 5 --samples 64 -o spread.tsv"), small, "spread.tsv")
	check(summaryOf[runner.AlignResult](t, "align small.txt small.txt --anchors anchors.tsv -k 3 -o placed").Networks[1].Quality, small, "placed/2.tsv")
}

func TestEvaluateAgreesWithTheSummaryOfCommunities(t *testing.T) {
	t.Chdir(t.TempDir())
	runInProcess(t, "generate", "lfr", "--vertices", "500", "--overlap", "0.3", "-o", "g.txt", "--quiet")
	found := summaryOf[runner.CommunitiesResult](t, "communities g.txt -o cover.tsv")
	read := summaryOf[runner.EvaluateCommunitiesResult](t, "evaluate g.txt cover.tsv")
	if read.Found != found.CoverSummary || read.Coverage != found.Coverage || math.Abs(read.Modularity-found.Modularity) > 1e-9 {
		t.Errorf("communities says %+v, but evaluate %+v", found, read)
	}
}
