package columnar

import "encoding/json"

// pandasKey is the key of a file's metadata under which pandas describes its index.
const pandasKey = "pandas"

// notePandasIndex ignores metadata that it cannot read, since the table is whole without it.
func (f *File) notePandasIndex(metadata []byte) {
	var notes struct {
		Index []any `json:"index_columns"`
	}
	if json.Unmarshal(metadata, &notes) != nil {
		return
	}
	for _, level := range notes.Index {
		switch level := level.(type) {
		case string:
			f.Index = append(f.Index, level)
		case map[string]any: // a range
			f.UnstoredIndex, _ = level["name"].(string)
		}
	}
}
