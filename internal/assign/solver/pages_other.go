//go:build !linux

package solver

func makeScattered[T any](n int) []T { return make([]T, n) }
