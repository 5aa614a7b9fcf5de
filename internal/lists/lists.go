// Package lists has the few operations on slices that the standard library lacks.
package lists

import "slices"

// Resized returns a slice of length n whose content is not defined, in buffer if
// that is large enough. A buffer that had to grow once gets room to spare.
func Resized[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+min(n, cap(buffer))/4)
	}
	return buffer[:n]
}

// Detached returns list[lo:hi] in memory of its own, so that the rest of the list can be freed.
func Detached[T any](list []T, lo, hi int) []T {
	if hi-lo == len(list) {
		return list
	}
	return slices.Clone(list[lo:hi])
}

// Identity returns the numbers from 0 to n-1.
func Identity[T int | int32 | uint32](n int) []T {
	numbers := make([]T, n)
	for i := range numbers {
		numbers[i] = T(i)
	}
	return numbers
}

// Map returns what convert makes of each item. A nil list stays nil.
func Map[From, To any](list []From, convert func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
