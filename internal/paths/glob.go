package paths

import (
	"path"
	"slices"
	"strings"
)

// mostAlternatives bounds what the braces of one pattern stand for.
const mostAlternatives = 10_000

// Alternatives expands the braces of a pattern, as Hadoop does: they may nest, and
// hold slashes. Past the limit it leaves the pattern as it is, which then matches nothing.
func Alternatives(pattern string) []string {
	var done []string
	for pending := []string{pattern}; len(pending) > 0; pending = pending[1:] {
		next := pending[0]
		closing := strings.IndexByte(next, '}')
		opening := strings.LastIndexByte(next[:max(0, closing)], '{')
		if opening < 0 || strings.HasSuffix(next[:opening], `\`) {
			done = append(done, next)
			continue
		}
		for choice := range strings.SplitSeq(next[opening+1:closing], ",") {
			pending = append(pending, next[:opening]+choice+next[closing+1:])
		}
		if len(done)+len(pending) > mostAlternatives {
			return []string{pattern}
		}
	}
	slices.Sort(done)
	return slices.Compact(done)
}

// Match reports whether a file's name matches a pattern as Hadoop reads it:
// that of path.Match, with {a,b} for either and [!a] for any other.
func Match(pattern, name string) (matched bool, err error) {
	for _, one := range Alternatives(strings.NewReplacer(`\[`, `\[`, "[!", "[^").Replace(pattern)) {
		if matched, err = path.Match(one, name); matched || err != nil {
			break
		}
	}
	return matched, err
}
