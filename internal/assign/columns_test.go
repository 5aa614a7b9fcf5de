package assign

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

var topicCells = map[string]string{
	"":                    "",
	"Jazz rock":           "jazz=1 rock=1",
	"jazz,rock|pop":       "jazz=1 rock=1 pop=1",
	"jazz:0.8, rock:2":    "jazz=0.8 rock=2",
	"jazz:0.8,rock:2":     "jazz=0.8 rock=2",
	"jazz:0,8; rock:-1,5": "jazz=0.8 rock=-1.5",
	"jazz:2,rock":         "jazz=2 rock=1",
	"[0.1, 0, 7]":         "1=0.1 2=0 3=7",
	"1,0,2":               "1=1 2=0 3=2",
	"0,5 0,25":            "1=0.5 2=0.25",
	"1984 orwell":         "1984=1 orwell=1",
	"nan":                 "nan=1",
	"jazz:loud":           "error",
	"jazz:inf":            "error",
	":3":                  "error",
}

func TestParseTopics(t *testing.T) {
	for cell, want := range topicCells {
		var got []string
		if err := parseTopics([]byte(cell), func(name []byte, weight float64) { got = append(got, fmt.Sprintf("%s=%v", name, weight)) }); err != nil {
			got = []string{"error"}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q gives %v, want %s", cell, got, want)
		}
	}
}

func FuzzParseTopics(f *testing.F) {
	for cell := range topicCells {
		f.Add([]byte(cell))
	}
	f.Fuzz(func(t *testing.T, cell []byte) {
		_ = parseTopics(cell, func(name []byte, weight float64) {
			if len(name) == 0 || !(math.Abs(weight) <= largest) {
				t.Fatalf("%q gives the topic %q the weight %v", cell, name, weight)
			}
		})
	})
}
