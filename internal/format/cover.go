package format

import (
	"bytes"
	"io"
	"strings"

	"github.com/kerf/kerf/internal/lists"
)

// longestPiece bounds the bytes of a line that has no separator to break it at.
const longestPiece = 4 << 20

// CoverReader reads overlapping communities, a row at a time. A file lists the
// ids of one community on each line, or has a header that names the columns id
// and community, and one membership on each line. A long line comes as several rows.
type CoverReader struct {
	rows
	isID          func(string) bool
	breaker       *lineBreaker
	started       bool
	inComment     bool // whether the line is a comment
	continues     bool // whether the line had a row before this one
	id, community int  // the columns, or -1 if there is no header
}

// NewCoverReader finds the separator. isID says whether the graph has a vertex,
// which is how an id is told from a header, a comment or two ids.
func NewCoverReader(text *Text, isID func(string) bool) (*CoverReader, error) {
	head, err := text.peek(8 * ChunkBytes)
	if err == nil && len(head)-bytes.LastIndexByte(head, '\n') < ChunkBytes { // else head would hold all of a long line
		head, _, err = text.head(0)
	}
	if err != nil {
		return nil, err
	}
	breaker := newLineBreaker(text, coverSeparator(head, isID))
	r := &CoverReader{rows: newRows(breaker, breaker.separator), breaker: breaker, isID: isID, id: -1, community: -1}
	r.longest, r.isData = longestPiece, isID
	return r, nil
}

// coverSeparator returns the separator that leaves the largest share of ids
// among the first cells. Rows differ in length, so their shape tells nothing.
func coverSeparator(head []byte, isID func(string) bool) byte {
	best, bestShare := byte('\t'), -1.0
	for _, separator := range []byte("\t,;| ") {
		if separator != '\t' && bytes.IndexByte(head, separator) < 0 {
			continue
		}
		// The head may end within a quoted cell, which spoils only the last piece.
		pieces, _ := io.ReadAll(newLineBreaker(bytes.NewReader(head), separator)) // reading bytes cannot fail
		s := cutSample(pieces, separator, 0)
		ids, cells := 0, 1
		for i, row := range s.rows {
			if id, community := coverColumns(row.cells); i == 0 && id >= 0 && community >= 0 {
				return separator
			}
			for _, cell := range row.filled() {
				if cells++; isID(cell) {
					ids++
				}
			}
		}
		if share := float64(ids) / float64(cells); share > bestShare {
			best, bestShare = separator, share
		}
	}
	return best
}

// Memberships are the columns of a table of memberships: the id and the community.
var Memberships = []Column{
	{Names: []string{"id", "vertex", "node", "user"}},
	{Names: []string{"community", "cluster", "group", "part", "label"}},
}

func coverColumns(header []string) (id, community int) {
	return findColumn(header, Memberships[0].Names...), findColumn(header, Memberships[1].Names...)
}

// Next moves to the next row, and reports whether there is one. After the last, see Err.
func (r *CoverReader) Next() bool {
	for r.continues = r.started; r.more(); {
		line, isPiece := r.current(), r.breaker.brokeAt(r.position().Offset)
		if isPiece {
			r.line--
		} else {
			r.continues, r.inComment = false, isComment(line) && !r.startsWithData(line)
		}
		switch {
		case r.inComment && !isPiece && r.isID(string(trim(line))):
			// A lone id that starts like a comment has no separator to show that it is a row.
			r.start, r.cells, r.inComment = r.position(), append(r.cells[:0], trim(line)), false
			r.take()
		case r.inComment:
			r.take()
			continue
		case !r.read(), isPiece && r.id >= 0, !r.started && r.takeHeader():
			continue
		}
		r.started = true
		return true
	}
	return false
}

// Continues reports whether the row has more ids of the community of the row before.
func (r *CoverReader) Continues() bool { return r.continues }

func (r *CoverReader) takeHeader() bool {
	r.started = true
	header := lists.Map(r.cells, func(cell []byte) string { return string(cell) })
	id, community := coverColumns(header)
	// In a graph of words both names may be ids. Then only the header that kerf writes counts.
	if id < 0 || community < 0 || r.isID(header[id]) && r.isID(header[community]) && strings.Join(header, " ") != "id community" {
		return false
	}
	r.id, r.community = id, community
	return true
}

// Row returns the row's ids, some of which may be empty, and the name of their
// community, which is nil if the row is a whole community. Both are valid until Next.
func (r *CoverReader) Row() (ids [][]byte, community []byte, err error) {
	for i, cell := range r.cells {
		r.cells[i] = Unguard(cell, r.separator)
	}
	if r.id < 0 {
		return r.cells, nil, nil
	}
	if len(r.cell(r.id)) == 0 || len(r.cell(r.community)) == 0 {
		return nil, nil, r.errorf("the id or the community is missing: give both, or remove the row")
	}
	return r.cells[r.id : r.id+1], r.cells[r.community], nil
}

// Err returns the error that ended the rows early, if one did.
func (r *CoverReader) Err() error { return r.err }

// Errorf returns an input error that names the row's line.
func (r *CoverReader) Errorf(format string, args ...any) error { return r.errorf(format, args...) }
