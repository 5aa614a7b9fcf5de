package tally

// Dense is a Tally for so few labels that each can have a slot of its own. The zero Dense is ready for Begin.
type Dense struct {
	sums  []int64 // zero between rows
	used  []uint32
	count int64
}

// Begin starts a row whose labels are below n.
func (d *Dense) Begin(n int) {
	if len(d.sums) < n {
		d.sums, d.used = make([]int64, n), make([]uint32, n+1)
	}
	d.count = 0
}

// Add adds each weight to its label. Nil weights are all 1.
func (d *Dense) Add(labels []uint32, weights []int64) {
	sums, used, count := d.sums, d.used, d.count
	if weights == nil {
		for _, label := range labels {
			used[count] = label
			count += One(sums[label] == 0)
			sums[label]++
		}
	}
	for i, weight := range weights {
		label := labels[i]
		used[count] = label
		count += int64(isNew(sums[label], weight))
		sums[label] += weight
	}
	d.count = count
}

// End appends the labels that have any weight, in order of first sight, and their sums.
func (d *Dense) End(labels []uint32, sums []int64) ([]uint32, []int64) {
	used := d.used[:d.count]
	labels, sums = append(labels, used...), Gather(sums, d.sums, used)
	for _, label := range used {
		d.sums[label] = 0
	}
	return labels, sums
}
