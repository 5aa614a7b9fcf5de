package coarsen

import (
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/parallel"
	"github.com/kerf/kerf/internal/prefetch"
	"github.com/kerf/kerf/internal/tally"
)

// batch is some vertices that choose at once, from the clusters as they were before.
type batch struct {
	vertices []uint32
	owns     []uint32 // their clusters
	choices  []uint32 // the clusters that they want to join, or none
	refused  []bool
}

func (b *batch) reset(vertices []uint32) {
	n := len(vertices)
	*b = batch{vertices, lists.Resized(b.owns, n), lists.Resized(b.choices, n), lists.Resized(b.refused, n)}
	clear(b.refused)
}

// ledger is what a batch asks of one owner's clusters, in order.
type ledger struct {
	labels   []uint32
	requests []uint32 // 2*place in the batch for one to leave, and 2*place+1 for one to join
	leaving  []uint32 // places
	moved    int
}

// requestsAhead is how many requests are taken while the loads of the next so many are fetched.
const requestsAhead = 16

// leastPerOwner is the least part of a batch that is worth another worker.
const leastPerOwner = 1 << 10

// commit moves the batch's vertices to the clusters that they chose, and returns how many it could.
// Each cluster has one owner, which takes its requests in the order of the batch. What becomes
// of them depends on no other cluster, so any number of owners gives one result.
func (c *clusterer) commit() (moved int) {
	owners := min(len(c.spaces), 1+len(c.batch.vertices)/leastPerOwner)
	parallel.ForOwners(owners, func(owner int) {
		l := &c.spaces[owner].ledger
		l.collect(&c.batch, owner, owners)
		c.admit(l)
	})
	parallel.ForOwners(owners, func(owner int) { c.release(&c.spaces[owner].ledger) })
	for owner := range owners {
		moved += c.spaces[owner].ledger.moved
	}
	return moved
}

func (l *ledger) collect(b *batch, owner, owners int) {
	labels, requests := lists.Resized(l.labels, 2*len(b.choices)), lists.Resized(l.requests, 2*len(b.choices))
	var count int64
	for i, choice := range b.choices {
		own, moves := b.owns[i], tally.One(choice != none)
		labels[count], requests[count] = own, uint32(2*i)
		count += moves & tally.One(parallel.OwnerOf(own, owners) == owner)
		labels[count], requests[count] = choice, uint32(2*i+1)
		count += moves & tally.One(parallel.OwnerOf(choice, owners) == owner)
	}
	l.labels, l.requests = labels[:count], requests[:count]
}

// admit takes vertices in while there is room. One that leaves may yet be refused, so it makes room
// only for the next batch. But if it was alone its cluster closes, or two could swap clusters and not meet.
func (c *clusterer) admit(l *ledger) {
	b, leaving, left := &c.batch, lists.Resized(l.leaving, len(l.labels)), int64(0)
	for i, label := range l.labels {
		if next := i + requestsAhead; i%requestsAhead == 0 && next < len(l.labels) {
			prefetch.Entries(c.loads, l.labels[next:min(next+requestsAhead, len(l.labels))])
		}
		place, joins := l.requests[i]/2, int64(l.requests[i]%2)
		load, size := c.loads[label], c.rules.size(b.vertices[place])
		if joins&(tally.One(load == 0)|tally.One(load+size > c.rules.MaxSize)) != 0 {
			b.refused[place] = true
			continue
		}
		c.addLoad(label, size*(joins-(1-joins)*tally.One(load == size)))
		leaving[left] = place
		left += 1 - joins
	}
	l.leaving = leaving[:left]
}

// release lets those go that were admitted elsewhere, and opens again the clusters of those that were not.
func (c *clusterer) release(l *ledger) {
	b, loads, moved := &c.batch, c.loads, 0
	for _, i := range l.leaving {
		v, own := b.vertices[i], b.owns[i]
		if b.refused[i] {
			loads[own] = max(loads[own], c.rules.size(v))
			continue
		}
		loads[own], c.labels[v] = max(0, loads[own]-c.rules.size(v)), b.choices[i]
		moved++
	}
	l.moved = moved
}
