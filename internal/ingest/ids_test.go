package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/seeded"
)

func namesOf(ids *IDs) (names []string) {
	for v := range uint32(ids.count()) {
		names = append(names, ids.Name(v))
	}
	return names
}

func pack(numbers []uint64) numberList {
	var packer numberPacker
	for _, number := range numbers {
		packer.add(number)
	}
	return packer.finish()
}

func TestNumberListEqualsSortedSlice(t *testing.T) {
	seeded.Check(t, func(r *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		var numbers []uint64
		for range rapid.IntRange(0, 4).Draw(r, "clusters") {
			number, gapBits := rapid.Uint64().Draw(r, "start"), rapid.IntRange(0, 64).Draw(r, "gap bits")
			for range rapid.IntRange(1, 200).Draw(r, "count") {
				numbers, number = append(numbers, number), number+1+random.Uint64()>>(64-gapBits)
			}
		}
		numbers = slices.Compact(slices.Sorted(slices.Values(numbers)))
		list, wanted := pack(numbers), []uint64{0, math.MaxUint64}
		for i, number := range numbers {
			if wanted = append(wanted, number-1, number, number+1); list.at(i) != number {
				r.Fatalf("number %d is %d, want %d", i, list.at(i), number)
			}
		}
		for _, number := range wanted {
			want, listed := slices.BinarySearch(numbers, number)
			if got, found := list.find(number); found != listed || found && got != want {
				r.Fatalf("%d is at %d, %v; want %d, %v", number, got, found, want, listed)
			}
		}
	})
}

func TestNumbersTakeEightBytesAtMost(t *testing.T) {
	const n = 50_000
	random := rand.New(rand.NewPCG(1, 0))
	for most, number := range map[float64]func(i uint64) uint64{
		0:   func(i uint64) uint64 { return math.MaxUint64 - i },
		0.3: func(i uint64) uint64 { return i%2<<63 + i/2 },
		8:   func(uint64) uint64 { return random.Uint64() },
	} {
		numbers := make([]uint64, n)
		for i := range numbers {
			numbers[i] = number(uint64(i))
		}
		slices.Sort(numbers)
		if list := pack(numbers); list.Count != n || float64(list.bytes()) > most*n {
			t.Errorf("%d numbers take %d bytes, want %v each at most", list.Count, list.bytes(), most)
		}
	}
}

// There are enough ids for several reducers and ranges, and hexadecimal ones fall between the numbers.
func TestMixedIDsKeepTheirOrderAndEdges(t *testing.T) {
	random, next := rand.New(rand.NewPCG(1, 0)), map[string]string{}
	for len(next) < 40_000 {
		form := []string{"%d", "%d", "%x", "0%d", "-%d", "%d0", "user%d@example.org"}[random.IntN(7)]
		next[fmt.Sprintf(form, random.Uint64()>>random.IntN(64))] = ""
	}
	rank := func(id string) int {
		if number, err := strconv.Atoi(id); err == nil && 0 <= number && number < 1<<27 && strconv.Itoa(number) == id {
			return len(id) - 100
		}
		return len(id)
	}
	want := slices.SortedFunc(maps.Keys(next), func(a, b string) int { return cmp.Or(rank(a)-rank(b), strings.Compare(a, b)) })
	var text strings.Builder
	for range 2 {
		for _, i := range random.Perm(len(want)) {
			fmt.Fprintln(&text, want[i], want[(i+1)%len(want)])
		}
	}
	options := overriding(format.Overrides{Format: format.EdgeList, Header: "no"})
	options.Directed = true
	g, err := Load(t.Context(), newEnv(t, 2, 1<<20), writeFile(t, t.TempDir(), "g.txt", text.String()), options)
	must(t, err)
	if !slices.Equal(namesOf(&g.IDs), want) {
		t.Fatal("the ids or their order differ")
	}
	whole, err := g.Load()
	must(t, err)
	for i, id := range want {
		v, ok := g.IDs.Lookup(id)
		if neighbors, _ := whole.Edges(uint32(i)); !ok || int(v) != i || len(neighbors) != 1 || int(neighbors[0]) != (i+1)%len(want) {
			t.Fatalf("%s is vertex %d, %v, and vertex %d has the neighbours %v", id, v, ok, i, neighbors)
		}
	}
}

func TestOnlyUint64sAreNumbers(t *testing.T) {
	g := loadText(t, "7 007\n18446744073709551615 18446744073709551616\n+7 99999999999999999999\n")
	if _, wraps := g.IDs.Lookup("0"); g.Shape.N != 6 || g.IDs.Numbers.Count != 2 || wraps {
		t.Errorf("%d of %q are numbers", g.IDs.Numbers.Count, namesOf(&g.IDs))
	}
}

func TestNameIndexTellsEqualTagsApart(t *testing.T) {
	byTag := map[uint32][]byte{}
	for i, clashes := 0, 0; clashes < 2; i++ {
		name := fmt.Append(nil, "user", i)
		tag := uint32(format.HashName(name)) | 1
		if other := byTag[tag]; other != nil {
			var ids IDs
			ids.Texts.Append(other)
			ids.Texts.Append(name)
			index := newNameIndex(&ids)
			if got := index.vertices(&ids.Texts); !slices.Equal(got, []uint32{0, 1}) {
				t.Fatalf("%s and %s are the vertices %v", other, name, got)
			}
			clashes += index.Clashes.Len()
		}
		byTag[tag] = name
	}
}

func TestReleasedStoreKeepsTheOrderOfLargeIDs(t *testing.T) {
	g, err := Load(t.Context(), newEnv(t, 1, 0), "testdata/store-v1-large-ids", Options{})
	must(t, err)
	const order = "7 9 134217727 007 Zoë 134217728 -123456789 4294967296 4294967297 429496729a 5000000000 18446744073709551615 18446744073709551616"
	const edges = "7-9 7-5000000000 9-134217727 007-18446744073709551615 Zoë-134217728 -123456789-5000000000 4294967296-18446744073709551616 4294967297-429496729a"
	if got := strings.Join(namesOf(&g.IDs), " "); got != order || describe(t, g) != edges || g.IDs.Numbers.Count != 8 {
		t.Errorf("got the ids %s, of which %d are numbers, and the edges %s", got, g.IDs.Numbers.Count, describe(t, g))
	}
}
