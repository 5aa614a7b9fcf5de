package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/hash"
)

func writeLines(t *testing.T, name string, count int, line func(i int) string) {
	t.Helper()
	var text strings.Builder
	for i := range count {
		text.WriteString(line(i) + "\n")
	}
	if err := os.WriteFile(name, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
}

func readText(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var heatTip = regexp.MustCompile(`<title>\w+ (\d+)\S* and (\d+)\S*: (\S+)</title>`)

// heatCells reads a page's heat map, by the first part or community of each row and column.
func heatCells(t *testing.T, page string) map[[2]int]float64 {
	cells := map[[2]int]float64{}
	for _, tip := range heatTip.FindAllStringSubmatch(readText(t, page), -1) {
		row, _ := strconv.Atoi(tip[1])
		column, _ := strconv.Atoi(tip[2])
		cells[[2]int{row, column}], _ = strconv.ParseFloat(strings.ReplaceAll(tip[3], ",", ""), 64)
	}
	return cells
}

func TestReportShowsTheTrafficOfTheEdgeList(t *testing.T) {
	t.Chdir(t.TempDir())
	const n = 1000
	for k, group := range map[int]int{2: 1, 64: 1, 65: 2, 1000: 16} {
		want, random := map[[2]int]float64{}, hash.Stream(k)
		writeLines(t, "parts.tsv", n, func(v int) string { return fmt.Sprintf("v%d\t%d", v, v%k) })
		writeLines(t, "g.txt", 8*n, func(i int) string {
			u, v, weight := i%n, (i+1+i/n*50+random.Below(50))%n, 1+random.Below(9)
			if a, b := u%k/group*group, v%k/group*group; u%k != v%k {
				want[[2]int{a, b}] += float64(weight)
				want[[2]int{b, a}] = want[[2]int{a, b}]
			}
			return fmt.Sprintf("v%d v%d %d", u, v, weight)
		})
		runInProcess(t, "report", "g.txt", "parts.tsv", "-o", "page.html", "--quiet")
		if got := heatCells(t, "page.html"); !maps.Equal(got, want) {
			t.Errorf("k=%d: the page's %d cells are not the %d of the edge list", k, len(got), len(want))
		}
		if size := len(readText(t, "page.html")); size > 600_000 {
			t.Errorf("k=%d: the page has %d bytes", k, size)
		}
	}
}

func TestReportShowsTheMessagesOfTheFrequencies(t *testing.T) {
	t.Chdir(t.TempDir())
	runInProcess(t, "generate", "social", "--vertices", "300", "-o", "g.txt", "--quiet")
	runInProcess(t, "cascade", "g.txt", "--undirected", "-k", "3", "--samples", "256", "-o", "parts.tsv", "--frequencies", "f.tsv", "--report", "page.html", "--quiet")
	rows := func(name string) []string { return strings.Split(strings.TrimSpace(readText(t, name)), "\n")[1:] }
	parts, want := map[string]int{}, map[[2]int]float64{}
	for _, row := range rows("parts.tsv") {
		cells := strings.Fields(row)
		parts[cells[0]], _ = strconv.Atoi(cells[1])
	}
	for _, row := range rows("f.tsv") {
		cells := strings.Fields(row)
		frequency, _ := strconv.ParseFloat(cells[2], 64)
		if a, b := parts[cells[0]], parts[cells[1]]; a != b {
			want[[2]int{a, b}] += frequency
			want[[2]int{b, a}] += frequency
		}
	}
	if got := heatCells(t, "page.html"); len(got) != 6 || !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3*b }) {
		t.Errorf("the page shows %v, but the frequencies sum to %v", got, want)
	}
}

func TestReportShowsTheOverlapsOfTheCover(t *testing.T) {
	t.Chdir(t.TempDir())
	runInProcess(t, "generate", "lfr", "--vertices", "500", "--overlap", "0.2", "-o", "g.txt", "--truth", "truth.txt", "--quiet")
	runInProcess(t, "communities", "g.txt", "-o", "cover.tsv", "--report", "page.html", "--quiet")
	want, earlier := map[[2]int]float64{}, map[string][]int{}
	for i, line := range strings.Split(readText(t, "cover.tsv"), "\n") {
		for _, id := range strings.Fields(line) {
			for _, j := range earlier[id] {
				want[[2]int{i, j}]++
				want[[2]int{j, i}]++
			}
			earlier[id] = append(earlier[id], i)
		}
	}
	if got := heatCells(t, "page.html"); len(got) == 0 || !maps.Equal(got, want) {
		t.Errorf("the page shows %v, but the cover has %v", got, want)
	}
}

// markup is in every id and path of reportsOfEveryKind.
const markup = `<img>&lt;'é`

// reportsOfEveryKind runs each command in a new folder, and returns its page.
func reportsOfEveryKind(t *testing.T) map[string]string {
	t.Chdir(t.TempDir())
	const n, clique = 400, 10
	id := func(v int) string { return fmt.Sprint(markup, v%n) }
	graph := markup + strings.Repeat("long", 20) + ".txt"
	writeLines(t, graph, n*clique, func(i int) string { return id(i/clique) + "\t" + id(i/clique/clique*clique+i%clique+1) })
	writeLines(t, "anchors.tsv", 50, func(i int) string { return id(i) + "\t" + id(i+100) })
	writeLines(t, "each.tsv", n, func(v int) string { return fmt.Sprint(id(v), "\t", v) })
	for name, count := range map[string]int{"users.tsv": 5000, "classes.tsv": 40} {
		writeLines(t, name, count+1, func(i int) string {
			if i == 0 {
				return "id\tlat\tlon"
			}
			return fmt.Sprint(markup, i-1, "\t", i*7%41, "\t", i*37%120)
		})
	}
	pages := map[string]string{}
	for command, args := range map[string][]string{
		"report":      {"each.tsv", "-o"},
		"partition":   {"-k", "4", "-o", "parts.tsv", "--report"},
		"align":       {graph, "--anchors", "anchors.tsv", "-k", "4", "-o", "placed", "--report"},
		"cascade":     {"--undirected", "-k", "4", "--samples", "256", "--compare", "-o", "parts.tsv", "--report"},
		"assign":      {"--users", "users.tsv", "--classes", "classes.tsv", "--method", "game", "-o", "assigned.tsv", "--report"},
		"communities": {"-o", "cover.tsv", "--report"},
	} {
		runInProcess(t, append(append([]string{command, "--quiet", graph}, args...), "page.html")...)
		pages[command] = readText(t, "page.html")
	}
	for command, args := range map[string][]string{
		"align":       {graph, "placed", "--anchors", "anchors.tsv"},
		"cascade":     {"parts.tsv", "--messages", "--undirected", "--samples", "64"},
		"assign":      {"assigned.tsv", "--users", "users.tsv", "--classes", "classes.tsv"},
		"communities": {"cover.tsv"},
	} {
		runInProcess(t, append([]string{"report", "--quiet", "-o", "page.html", graph}, args...)...)
		pages["report-"+command] = readText(t, "page.html")
	}
	return pages
}

func TestReportsKeepIdsAndPathsAsText(t *testing.T) {
	if os.PathSeparator != '/' {
		t.Skip("Windows allows no markup in a file's name")
	}
	unwanted := regexp.MustCompile(`<img|<script|ZgotmplZ|NaN|Inf\b|\b(src|href)=|url\(`)
	for command, page := range reportsOfEveryKind(t) {
		if !strings.Contains(page, "&lt;img&gt;&amp;lt;&#39;é") || unwanted.MatchString(page) {
			t.Errorf("the page of %s lacks the escaped path, or has %q", command, unwanted.FindString(page))
		}
		if dots := strings.Count(page, "<circle"); strings.HasSuffix(command, "assign") && dots != 4000+40 {
			t.Errorf("the map has %d dots", dots)
		}
	}
}
