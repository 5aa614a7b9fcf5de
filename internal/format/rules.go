package format

// A rule is a sign that a file is not what it would be read as, and what is done about it.
type rule struct {
	scope scope
	// sign returns the cause and its cure, or nothing if the file does not show it.
	sign    func(*evidence) string
	verdict verdict
	// settledBy, if set, reports whether the user has said how to read such a file.
	settledBy func(*Overrides) bool
	// mend, if set, changes how the file is read.
	mend func(*evidence)
}

// scope is a set of the moments at which rules apply.
type scope int

const (
	edges      scope = 1 << iota // the first file of an edge list
	adjacency                    // the first file of adjacency lists
	tables                       // the first file of any other table
	laterParts                   // each further file of any of them
	folders                      // the first file of any of them, before its columns are chosen
	allEdges                     // an edge list that has been read to its end
)

type verdict int

const (
	refuse verdict = iota
	warn
	accept // the evidence is clear, so the rule mends without a word
)

// rules is every doubt about an input, in the order that they are tried. The signs are in signs.go.
var rules = []rule{
	{folders, neededColumnInFolderNames, refuse, byColumns, nil},
	{folders, otherColumnInFolderNames, warn, byColumns, nil},
	{laterParts, headerOfAnotherTable, refuse, byNoHeader, nil},
	{laterParts, unlikeFirstPart, warn, byColumns, nil},

	{edges, squareMatrix, refuse, byForm, nil},
	{edges, onlyBits, refuse, byForm, nil},
	{edges, transposed, refuse, byForm, nil},
	{edges, bracketsCutApart, refuse, byFormat, nil},
	{edges, arrowBetweenIDs, refuse, byForm, nil},
	{edges, colonAfterIDs, refuse, byFormat, nil},
	{edges, unequalRowsOfIDs, refuse, byForm, nil},
	{edges, unequalOrLongRows, warn, byForm, nil},
	{edges, listInOneCell, warn, byFormat, nil},
	{edges | tables, bracketsInIDs, warn, byFormat, nil},
	{edges, oneEndAsFloats, warn, byFormat, func(e *evidence) { e.layout.WholeIDs = true }},
	{edges | adjacency, twoSides, warn, byFormat, nil},
	{edges, numberedHeader, warn, bySkipping, nil},
	{edges | tables, headerLacksFirstName, warn, byColumns, nil},
	{edges, idsCountRows, warn, byColumns, nil},
	{edges, idsLikeValues, warn, byColumns, nil},
	{tables, indexBeforeIDs, warn, nil, nil},
	{edges | tables, unstoredIndex, warn, byColumns, nil},
	{edges, indexPassedOver, warn, byColumns, nil},
	{edges | tables, weightsLikeTimes, warn, byColumns, nil},
	{edges, weightsCountRows, warn, byColumns, nil},
	{edges | tables, pickedAmongNumbers, warn, byColumns, nil},
	{edges, ignoredNumbers, warn, byWeights, nil},

	{adjacency, weightsInLists, refuse, nil, nil},
	{adjacency, degreesInLists, refuse, nil, nil},
	{adjacency, pairsInLists, warn, nil, nil},
	{adjacency, numberAfterArrow, warn, byFormat, nil},
	{adjacency, countsAboveLists, warn, bySkipping, nil},

	{tables, idsFromIndex, warn, nil, nil},
	{tables, labelsInAnotherOrder, warn, nil, nil},
	{tables, datesAsNumbers, accept, nil, func(e *evidence) { e.table.compactDates = true }},

	{allEdges, firstLineOfCounts, warn, bySkipping, nil},
	{allEdges, twinIDs, warn, byFormat, nil},
	{allEdges, nullIDs, warn, byFormat, nil},
}

// listSigns tell adjacency lists from an edge list. One is enough.
var listSigns = []func(*listSample) bool{
	// 1: 2 4, or 1 -> 2
	func(a *listSample) bool {
		return a.pointed && (a.plausible() || all(a.lists, func(list []string) bool { return len(list) <= 1 }))
	},
	// (1,[2,4]), or 1 [2, 4], or Hive's arrays
	func(a *listSample) bool {
		marked := a.nested || a.layout.Bracketed || a.layout.ListSeparator == '\x02'
		return marked && a.plausible() && (a.alike() || a.lengths() > 1 && !all(a.ids, isWhole))
	},
	// 1<tab>2,4,5, but not 1<tab>1,024
	func(a *listSample) bool {
		if a.layout.ListSeparator == 0 || a.lengths() < 2 || !a.plausible() || a.inPairs() {
			return false
		}
		grouped := all(column(a.rows, 1), func(cell string) bool { return len(cell) < 4 && isWhole(cell) || pointGrouped.MatchString(cell) })
		return !grouped && a.alike() || findColumn(a.layout.Header, listNames...) >= 0
	},
	// 1 2 4 5, in rows of three lengths or more
	func(a *listSample) bool { return a.lengths() >= 3 && a.plausible() && a.alike() && !a.inPairs() },
	// rows of any length whose vertices list each other
	func(a *listSample) bool { return a.plausible() && a.mirrored() && a.alike() },
}

func byFormat(o *Overrides) bool   { return o.Format != "" }
func byColumns(o *Overrides) bool  { return o.Columns != nil }
func byForm(o *Overrides) bool     { return byFormat(o) || byColumns(o) }
func byWeights(o *Overrides) bool  { return o.Unweighted || byColumns(o) }
func byNoHeader(o *Overrides) bool { return o.Header == "no" }
func bySkipping(o *Overrides) bool { return o.SkipLines > 0 || o.Header != "" }
