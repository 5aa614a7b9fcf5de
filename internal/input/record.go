package input

import "reflect"

// Split is embedded in the records of package mr that stand for a range of a file.
type Split struct {
	Input string // the path that was given, which may be a folder or a glob
	File  File
	Range Range
}

func (s Split) split() *Split       { return &s }
func (s *Split) moveTo(path string) { s.File.Path = path }

// SplitOf returns a copy of the Split in a record, or nil if it has none.
func SplitOf(record any) *Split {
	if embeds, ok := record.(interface{ split() *Split }); ok && reflect.TypeOf(record).Kind() == reflect.Struct {
		return embeds.split()
	}
	return nil
}

// Moved returns a record like one that has a Split, but for a copy of its file at path.
func Moved(record any, path string) any {
	moved := reflect.New(reflect.TypeOf(record))
	moved.Elem().Set(reflect.ValueOf(record))
	moved.Interface().(interface{ moveTo(string) }).moveTo(path)
	return moved.Elem().Interface()
}
