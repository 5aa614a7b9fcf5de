// Package memory finds how much memory kerf may use, and divides it between data sets and running tasks.
package memory

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

const (
	// base is for the program's code, its stacks and its buffers.
	base = 32 << 20
	// Least is the smallest budget that is accepted.
	Least = 2 * base
	// PartitionBytesPerVertex is the working memory that partitioning needs for
	// each vertex, beside the vertices' weights.
	PartitionBytesPerVertex = 32
	// unknownMachine is assumed where the system does not tell its memory.
	unknownMachine = 8 << 30
)

// Budget is the memory of the whole process, in bytes.
type Budget int64

// Default returns half of what the machine, or the container, has.
func Default() Budget {
	total := int64(unknownMachine)
	if info, err := os.ReadFile("/proc/meminfo"); err == nil {
		var kibibytes int64
		if _, err := fmt.Sscanf(string(info), "MemTotal: %d kB", &kibibytes); err == nil {
			total = kibibytes << 10
		}
	}
	for _, name := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(name) // absent outside a container
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			total = min(total, limit)
		}
	}
	return Budget(max(Least, total/2))
}

// Datasets returns the share in which the local engine keeps data sets and shuffles.
func (b Budget) Datasets() int64 {
	usable := int64(b) - base
	return max(usable/5, usable*2/5-200<<20)
}

// Working returns the share of running tasks and the driver: vertex state, and
// whatever edges they hold.
func (b Budget) Working() int64 { return int64(b) - base - b.Datasets() }

// Shortfall is the refusal of work that needs more than the working share. It is an input error.
type Shortfall struct {
	Budget Budget
	Bytes  int64  // that the work needs
	What   string // a plural noun, such as "the 9 vertices of g.txt"
}

// Error names a budget in which the work fits.
func (s *Shortfall) Error() string {
	needed := s.Budget
	for needed.Working() < s.Bytes {
		needed += max(1<<20, Budget(s.Bytes-needed.Working()))
	}
	return fmt.Sprintf("%s need --memory %dMiB or more, but it is %s", s.What, (needed+1<<20-1)>>20, s.Budget)
}

// Is makes a Shortfall match fault.ErrInput.
func (s *Shortfall) Is(target error) bool { return target == fault.ErrInput }

// Require returns a *Shortfall unless stateBytes fit in the working share. A
// command's first call must count all that it will need, so that the budget
// which the user is told is enough.
func (b Budget) Require(stateBytes int64, what string) error {
	if stateBytes <= b.Working() {
		return nil
	}
	return &Shortfall{b, stateBytes, what}
}

func (b Budget) String() string { return fmt.Sprintf("%dMiB", b>>20) }

var sizeSyntax = regexp.MustCompile(`(?i)^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?)(b?)|b)?\s*$`)

// Parse reads a size such as 512MiB, 1.5G or 2GB. As in Hadoop and Docker, a
// bare G is GiB; GB is 10^9.
func Parse(text string) (Budget, error) {
	match := sizeSyntax.FindStringSubmatch(text)
	if match == nil {
		return 0, fault.Inputf("%q is not a size: write it like 512MiB or 4GiB", text)
	}
	size, _ := strconv.ParseFloat(match[1], 64) // the pattern admits only numbers
	step := 1024.0
	if match[3] == "" && match[4] != "" {
		step = 1000
	}
	if match[2] != "" {
		for range strings.Index("kmgt", strings.ToLower(match[2])) + 1 {
			size *= step
		}
	}
	if size < Least {
		return 0, fault.Inputf("%s is too little memory: give at least %s", text, Budget(Least))
	}
	return Budget(min(size, 1<<60)), nil
}
