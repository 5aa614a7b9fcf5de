//go:build !linux

package assign

func makeScattered[T any](n int) []T { return make([]T, n) }
