//go:build unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
)

// eachLine passes on the numbers of each line that is no comment and no header of words.
func eachLine(path string, use func(numbers []int64) error) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 1<<30)
	var numbers []int64
	for lines.Scan() {
		if line := lines.Bytes(); bytes.HasPrefix(line, []byte("%")) || bytes.HasPrefix(line, []byte("id\t")) {
			continue
		}
		numbers = numbers[:0]
		for field := range bytes.FieldsSeq(lines.Bytes()) {
			number, err := strconv.ParseInt(string(field), 10, 64)
			if err != nil {
				return fmt.Errorf("%s has %q: METIS takes only whole numbers", path, field)
			}
			numbers = append(numbers, number)
		}
		if err := use(numbers); err != nil {
			return err
		}
	}
	return lines.Err()
}

// recount returns the cut of a part file on a METIS file as kerf convert writes
// it, and the heaviest part over the mean, by the first vertex weight.
func recount(graph, partFile string, k int) (cut int64, balance float64, err error) {
	var parts []int32
	err = eachLine(partFile, func(numbers []int64) error {
		if len(numbers) == 0 || uint64(numbers[len(numbers)-1]) >= uint64(k) {
			return fmt.Errorf("vertex %d has no part below %d", len(parts)+1, k)
		}
		parts = append(parts, int32(numbers[len(numbers)-1]))
		return nil
	})
	if err != nil {
		return 0, 0, err
	}
	loads, v := make([]int64, k), -1
	var total, vertexWeights, step int64
	err = eachLine(graph, func(numbers []int64) error {
		if v++; v == 0 {
			header := slices.Concat(numbers, []int64{0, 0})
			vertexWeights, step = header[2]/10%10*max(1, header[3]), 1+header[2]%10
			if header[0] != int64(len(parts)) {
				return fmt.Errorf("%d of the %d vertices have a part", len(parts), header[0])
			}
			return nil
		}
		weight := int64(1)
		if vertexWeights > 0 {
			weight = numbers[0]
		}
		loads[parts[v-1]], total = loads[parts[v-1]]+weight, total+weight
		for edge := range slices.Chunk(numbers[vertexWeights:], int(step)) {
			if weight = 1; step == 2 {
				weight = edge[1]
			}
			if edge[0] > int64(v) && parts[edge[0]-1] != parts[v-1] {
				cut += weight
			}
		}
		return nil
	})
	return cut, float64(slices.Max(loads)) * float64(k) / float64(total), err
}
