package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/lists"
)

// Pass has every block answer a query, and visits the replies in the order of the users.
type Pass[Query, Reply any] func(ctx context.Context, query *Query, visit func(*Reply)) error

// Remote is a network whose edges only tasks read. Each pass is a job.
type Remote struct {
	Numbers    []int32 // as in Standing
	Ties       Pass[TieQuery, TieReply]
	Offers     Pass[OfferQuery, Offers]
	Candidates Pass[CandidateQuery, Candidates]
	// Shape is that of the graph.
	Shape graph.Shape
	// BlockEntries is CandidateQuery.Entries.
	BlockEntries int64
}

// Friendless returns a network of n users without edges. A Problem for a Remote has one.
func Friendless(n int) *Network {
	return newNetwork(graph.FromBlock(&graph.Block{Offsets: make([]uint32, n+1)}))
}

// Weigh returns the weights of the edges, each counted once, under an assignment.
func (r *Remote) Weigh(ctx context.Context, classes []int32) (Weights, error) {
	w, _, err := r.ties(ctx, TieQuery{Standing: Standing{r.Numbers, classes}})
	return w, err
}

func (r *Remote) ties(ctx context.Context, query TieQuery) (w Weights, ties *FixedTies, err error) {
	ties = new(FixedTies)
	err = r.Ties(ctx, &query, func(reply *TieReply) {
		w.add(reply.Weights)
		ties.extend(&reply.Ties)
	})
	return Weights{w.All / 2, w.MostDegree, w.Cut / 2, w.Parted / 2}, ties, err
}

// newCandidateQuery leaves Counter to findOffers.
func (r *Remote) newCandidateQuery(in *instance, classes []int32) *CandidateQuery {
	terms := Terms{Standing: Standing{r.Numbers, classes}, Costs: in.costs, Scale: in.scale}
	for p, load := range in.loads(classes) {
		terms.Spares, terms.Takes = append(terms.Spares, load > in.min[p]), append(terms.Takes, load < in.max[p])
	}
	if slices.Contains(classes, None) {
		terms.Spares, terms.Takes = append(terms.Spares, true), append(terms.Takes, true)
	}
	return &CandidateQuery{Terms: terms, Entries: r.BlockEntries}
}

// findOffers counts who would move. For swaps, it also fills in the query's Counter.
func (r *Remote) findOffers(ctx context.Context, query *CandidateQuery, swaps bool) (wouldMove int, err error) {
	k := len(query.Takes)
	for i := 0; swaps && i < k; i++ {
		query.Counter = append(query.Counter, slices.Repeat([]int64{infinite}, k))
	}
	err = r.Offers(ctx, &OfferQuery{query.Terms, swaps, r.Shape.Bytes() / int64(r.Shape.Blocks())}, func(offers *Offers) {
		wouldMove += offers.WouldMove
		for from, lowest := range offers.Lowest {
			for to, change := range lowest {
				query.Counter[to][from] = min(query.Counter[to][from], change)
			}
		}
	})
	return wouldMove, err
}

// findCandidates reports too whether they are all who may move or swap.
func (r *Remote) findCandidates(ctx context.Context, query *CandidateQuery) (net *Network, ties *FixedTies, complete bool, err error) {
	var blocks []*Candidates
	err = r.Candidates(ctx, query, func(c *Candidates) { blocks = append(blocks, c) })
	net, ties = joinCandidates(blocks, query.Classes, query.Scale)
	return net, ties, !slices.ContainsFunc(blocks, func(c *Candidates) bool { return c.Incomplete }), err
}

// Audit is the function Audit, for a problem without groups. If more users might
// swap than can be fetched, and none of those fetched would, a swap is assumed.
func (r *Remote) Audit(ctx context.Context, p *Problem, classes []int32, closed []bool, resources Resources) (s Stability, err error) {
	in := newInstance(p, resources).closing(closed)
	in.TableBytes = 0
	query := r.newCandidateQuery(in, classes)
	constrained := in.constrained() || slices.Contains(classes, None)
	swaps := in.classes <= MaxAuditedClasses || constrained && in.classes <= MaxCappedClasses
	if s.WouldMove, err = r.findOffers(ctx, query, swaps); err != nil || !swaps || !constrained && s.WouldMove == 0 {
		s.WouldSwap = s.WouldMove > 0
		return s, err
	}
	query.Selfish, query.Takes = true, make([]bool, len(query.Takes)) // moves are of no more interest
	net, ties, complete, err := r.findCandidates(ctx, query)
	if err == nil {
		s.WouldSwap = !complete || in.tableAmong(net, ties, classes).anySwap()
	}
	return s, err
}

// among returns the instance of the users who have these ties, with the limits that the others leave them.
func (in *instance) among(net *Network, ties *FixedTies, classes []int32) *instance {
	sub := in.closing(nil)
	sub.Network, sub.n, sub.users, sub.costs, sub.fixed, sub.closest = net, net.N(), net.N(), in.costs.Select(ties.Users), ties, nil
	others := in.loads(classes)
	for _, v := range ties.Users {
		if classes[v] != None {
			others[classes[v]]--
		}
	}
	for p, load := range others {
		sub.min[p], sub.max[p] = max(0, in.min[p]-load), in.max[p]-load
	}
	return sub
}

func (in *instance) tableAmong(net *Network, ties *FixedTies, classes []int32) *costTable {
	return in.among(net, ties, classes).tableOf(lists.Map(ties.Users, func(v uint32) int32 { return classes[v] }))
}

// appliedTo returns the classes of all users, with those of a table among some.
func (t *costTable) appliedTo(classes []int32) []int32 {
	classes = slices.Clone(classes)
	for i, v := range t.fixed.Users {
		if classes[v] = t.class[i]; classes[v] == t.out {
			classes[v] = None
		}
	}
	return classes
}
