package memory

import (
	"regexp"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Budget{"512MiB": 512 << 20, "1.5g": 3 << 29, "2 GB": 2e9, "100000000": 1e8, "1Ti": 1 << 40} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("%q: got %d, error %v", text, got, err)
		}
	}
	for _, text := range []string{"", "lots", "-1G", "512", "1MiB", "1e9", "4 GiBs"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("512MiB")
	f.Fuzz(func(t *testing.T, text string) {
		if budget, err := Parse(text); err == nil && budget < Least {
			t.Errorf("%q gave %d", text, budget)
		}
	})
}

func TestRequireNamesABudgetThatIsEnough(t *testing.T) {
	for _, state := range []int64{100 << 20, 777 << 20, 50 << 30} {
		err := Budget(Least).Require(state, "the vertices")
		if err == nil {
			t.Fatalf("%d bytes fit in %d", state, Least)
		}
		named, _ := Parse(regexp.MustCompile(`--memory (\S+)`).FindStringSubmatch(err.Error())[1])
		if named.Require(state, "") != nil || (named-4<<20).Require(state, "") == nil {
			t.Errorf("%d bytes: %v", state, err)
		}
	}
}
