package format

import (
	"fmt"
	"strings"
)

var separatorWords = map[byte]string{blanks: "blanks", '\t': "tabs", ',': "commas", ';': "semicolons", ':': "a colon", '\x01': "Ctrl-A", '\x02': "Ctrl-B"}

func separatorWord(separator byte) string {
	if word, ok := separatorWords[separator]; ok {
		return word
	}
	return fmt.Sprintf("%q", separator)
}

// Describe says in a line how the file is read, such as: edge list (gzip), separated by tabs, ids in columns 1 and 2, no weights.
func (l *Layout) Describe(weighted bool) string {
	form := map[string]string{EdgeList: "edge list", Adjacency: "adjacency lists", METIS: "METIS", MatrixMarket: "Matrix Market", CSR: "CSR matrix", CSC: "CSC matrix"}[l.Format]
	if l.Container != "" {
		form += " (" + l.Container + ")"
	}
	facts := []string{form}
	switch {
	case l.Format == METIS || l.Format == MatrixMarket || l.Separator == 0:
	case l.Tuples:
		facts = append(facts, "in brackets")
	case l.ListSeparator != 0:
		facts = append(facts, "separated by "+separatorWord(l.Separator)+" and then "+separatorWord(l.ListSeparator))
	default:
		facts = append(facts, "separated by "+separatorWord(l.Separator))
	}
	if l.Format == EdgeList {
		facts = append(facts, "ids in columns "+columnLabel(l.Header, l.From)+" and "+columnLabel(l.Header, l.To))
	}
	if l.VertexWeights > 0 {
		facts = append(facts, "weights of vertices")
	}
	switch {
	case !weighted:
		facts = append(facts, "unweighted")
	case l.Format == EdgeList:
		facts = append(facts, "weights in "+columnLabel(l.Header, l.Weight))
	default:
		facts = append(facts, "weighted")
	}
	return strings.Join(facts, ", ")
}

// columnsAfterIndex returns the value of --columns if the header names the columns from the second on.
func (l *Layout) columnsAfterIndex(width int) string {
	ends := fmt.Sprintf("%d,%d", l.From+2, l.To+2)
	if l.Weight < 0 || l.Weight+2 > width {
		return ends
	}
	return fmt.Sprintf("%s,%d", ends, l.Weight+2)
}

// columnsWith returns the value of --columns that takes the weights from a column.
func (l *Layout) columnsWith(weight int) string {
	return fmt.Sprintf("%d,%d,%d", l.From+1, l.To+1, weight+1)
}
