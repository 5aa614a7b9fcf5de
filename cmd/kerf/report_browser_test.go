//go:build browser

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

// inspector is a page that looks into its frames once they are laid out, since a report has no script.
const inspector = `<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,"><pre></pre><script>
const within = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1
const box = e => e.getBoundingClientRect()
const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3
// A number is spoilt if it is broken over lines, leaves any element around it, or runs into another.
const spoiltNumbers = page => {
	const spoilt = [], boxes = [], walker = page.createTreeWalker(page.querySelector("main"), NodeFilter.SHOW_TEXT)
	for (let node; node = walker.nextNode();) {
		if (node.parentNode.closest("title, h2, .prose, .halo")) continue // these have ids and paths
		for (const number of node.data.matchAll(/\d[\d,.e+-]*/g)) {
			const range = page.createRange()
			range.setStart(node, number.index)
			range.setEnd(node, number.index + number[0].length)
			const pieces = range.getClientRects(), whole = box(range)
			if (pieces.length == 0) continue
			let bad = pieces.length > 1 || whole.right > page.documentElement.clientWidth || boxes.some(other => overlap(whole, other))
			for (let e = node.parentNode; e != page.body; e = e.parentNode) bad ||= whole.left < box(e).left - 1 || whole.right > box(e).right + 1
			if (bad) spoilt.push(number[0])
			boxes.push(whole)
		}
	}
	return spoilt
}
onload = () => document.querySelector("pre").textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
	const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)]
	all("details").forEach(e => e.open = true)
	const bars = all(".gauge svg").map(e => box(e).width)
	return {
		Command: frame.name, Width: frame.clientWidth, Text: page.body.innerText,
		Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
		Foreign: all("img, script, link, iframe").length,
		Shapes: all("figure > svg :is(rect, circle)").filter(e => box(e).width > 0 && getComputedStyle(e).fill != "rgb(0, 0, 0)").length,
		BarRange: Math.max(...bars) - Math.min(...bars),
		Spoilt: spoiltNumbers(page).slice(0, 10),
		Clipped: all("figure > svg > *").filter(e => !within(box(e), box(e.parentNode))).map(e => e.outerHTML),
	}
}))
</script>`

// view is what inspector finds in one frame.
type view struct {
	Command, Text                    string
	Width, Overflow, Foreign, Shapes int
	BarRange                         float64
	Clipped, Spoilt                  []string
}

func TestReportsInBrowser(t *testing.T) {
	want := map[string][]string{
		"report":      {"Part sizes", "A row or a column sums 7 parts", "Beside hash partitioning"},
		"partition":   {"Part sizes", "Traffic between parts", "Beside hash partitioning", "Cut and time by level"},
		"align":       {"Anchors that are split", "Network 2: " + markup, "Cut and time by level"},
		"cascade":     {"Expected messages", "By the plain cut", "Cut and time by level"},
		"assign":      {"a sample of 4,000", "The 30 largest of 40", markup + "1"},
		"communities": {"Community sizes", "Overlaps", markup + "1"},

		"report-align":       {"Anchors that are split", "Remote copies by part"},
		"report-cascade":     {"Expected messages", "Edges by part"},
		"report-assign":      {"Mean distance", " km", "Friendships kept"},
		"report-communities": {"Community sizes", "Overlaps"},
	}
	views := inspect(t, reportsOfEveryKind(t))
	if len(views) != 2*len(want) {
		t.Fatalf("saw %d pages", len(views))
	}
	for _, v := range views {
		for _, text := range append(want[v.Command], markup+"long") {
			if !strings.Contains(v.Text, text) {
				t.Errorf("%s at %d pixels does not show %q", v.Command, v.Width, text)
			}
		}
		if v.Overflow > 0 || v.Foreign > 0 || v.Shapes < 10 || v.BarRange < 1 || len(v.Clipped)+len(v.Spoilt) > 0 {
			v.Text = ""
			t.Errorf("a page is drawn wrong: %+v", v)
		}
	}
}

func TestLongNumbersInBrowser(t *testing.T) {
	t.Chdir(t.TempDir())
	const n = 6000
	pages := map[string]string{}
	for name, weight := range map[string]string{"millions": "987", "trillions": "9876543210", "tiny": "0.0000123456", "vast": "1.23456e100"} {
		writeLines(t, "g.txt", 5*n, func(i int) string { return fmt.Sprint(i%n, " ", (i+1+i/n*i/n*37)%n, " ", weight) })
		runInProcess(t, "partition", "g.txt", "-k", "256", "--preset", "fast", "--balance", "vertices,edges", "-o", "parts.tsv", "--report", "page.html", "--quiet")
		pages[name] = readText(t, "page.html")
	}
	runInProcess(t, "cascade", "g.txt", "--unweighted", "-k", "256", "--preset", "fast", "--samples", "64", "--compare", "-o", "parts.tsv", "--report", "page.html", "--quiet")
	pages["cascade"] = readText(t, "page.html")
	views := inspect(t, pages)
	if len(views) != 2*len(pages) {
		t.Fatalf("saw %d pages", len(views))
	}
	for _, v := range views {
		if v.Overflow > 0 || len(v.Clipped)+len(v.Spoilt) > 0 {
			t.Errorf("%s at %d pixels overflows by %d, clips %q and spoils %q", v.Command, v.Width, v.Overflow, v.Clipped, v.Spoilt)
		}
	}
}

// inspect opens each page at the widths of a desktop and a phone.
func inspect(t *testing.T, pages map[string]string) (views []view) {
	site := map[string]string{"/": inspector}
	for command, page := range pages {
		site["/"+command] = page
		for _, width := range []int{1200, 390} {
			site["/"] += fmt.Sprintf(`<iframe name="%s" src="/%[1]s" width="%d" height="800"></iframe>`, command, width)
		}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if site[r.URL.Path] == "" {
			t.Errorf("a page asked for %s", r.URL)
		}
		w.Header().Set("Content-Type", "text/html") // the page must tell its own encoding
		fmt.Fprint(w, site[r.URL.Path])
	}))
	defer server.Close()
	found := regexp.MustCompile(`<pre>(.*)</pre>`).FindSubmatch(render(t, server.URL))
	if found == nil || json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &views) != nil {
		t.Fatalf("the inspector gave no answer: %q", found)
	}
	return views
}

// render returns a page's document once Chromium has loaded it.
func render(t *testing.T, url string) []byte {
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom"}
	if os.Geteuid() == 0 { // Chromium does not start as root with its sandbox
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var complaints strings.Builder
	browser := exec.CommandContext(ctx, cmp.Or(os.Getenv("CHROMIUM"), "chromium"), append(args, url)...)
	browser.Stderr, browser.WaitDelay = &complaints, 10*time.Second
	document, err := browser.Output()
	if err != nil {
		t.Fatalf("%v: .ci/browser installs Chromium\n%s", err, &complaints)
	}
	return document
}
