package schedule

import (
	"maps"
	"math"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
)

// round is a pass over the phases. A step is put off to the next round when something that it needs comes later in the same one.
type round int32

const (
	roundEndings round = iota
	// roundFirst holds the removals that a conflict policy puts before gains.
	roundFirst
	roundNormal
	// roundLast holds the endings of the account in use.
	roundLast round = math.MaxInt32 / 2
)

// settleRounds puts each step in the earliest round in which all that it needs comes before it. The nodes are sorted.
func settleRounds(d *draft) {
	// position is a round and a place in the sorted order.
	type position struct {
		round
		place int32
	}
	for i, n := range d.nodes {
		n.place = int32(i)
	}
	settled, milestones := make([]bool, len(d.nodes)), map[*node]position{}
	var settle func(n *node) position
	settle = func(n *node) position {
		switch {
		case n.Change == nil:
			if known, ok := milestones[n]; ok {
				return known
			}
			milestones[n] = position{}
		case settled[n.place]:
			return position{n.round, n.place}
		default:
			settled[n.place] = true
		}
		latest := position{place: -1}
		for _, need := range n.needs {
			if need.dropped {
				continue
			}
			if at := settle(need); at.round > latest.round || at.round == latest.round && at.place > latest.place {
				latest = at
			}
		}
		if n.Change == nil {
			milestones[n] = latest
			return latest
		}
		if latest.place > n.place {
			latest.round++
		}
		n.round = max(n.round, latest.round)
		return position{n.round, n.place}
	}
	for n := range d.byHolder() {
		settle(n)
	}
}

// buildGraphs puts every target's steps in their final order.
func buildGraphs(drafts []*draft) []*Graph {
	graphs, graphOf := make([]*Graph, len(drafts)), map[*draft]*Graph{}
	for i, d := range drafts {
		graphs[i] = buildGraph(d)
		graphOf[d] = graphs[i]
	}
	for _, d := range drafts {
		for gain, removals := range d.conflictNeeds {
			for _, r := range removals {
				removal := r.node
				if removal.Op == change.Assign {
					removal = removal.replaces // The swap was split.
				}
				if g := graphOf[r.draft]; !gain.dropped && !removal.dropped {
					g.unlocks[int(removal.place)] = append(g.unlocks[int(removal.place)], Ref{graphOf[d], int(gain.place)})
				}
			}
		}
	}
	return graphs
}

func buildGraph(d *draft) *Graph {
	settleRounds(d)
	g := &Graph{
		Steps: make([]change.Step, len(d.nodes)), Pending: d.pending, Eventual: d.eventual, Manual: d.manual,
		origins: make([]int32, len(d.nodes)), byHolder: make([]int32, 0, len(d.nodes)),
		unlocks: map[int][]Ref{}, fallbacks: map[int]change.Change{},
	}
	g.Rounds, g.DigestOrder = placeByRound(d)
	for n := range d.byHolder() {
		g.Steps[n.place], g.origins[n.place], g.byHolder = n.Step, n.origin, append(g.byHolder, n.place)
		if n.Why.IsEnding() && n.Op == change.SwapRole {
			g.fallbacks[int(n.place)] = *n.replaces.Change
		}
	}
	g.edges = edgesOf(d)
	slices.SortFunc(g.Pending, func(a, b change.Pending) int { return compareChanges(&a.Change, &b.Change) })
	slices.SortFunc(g.Eventual, compareChanges)
	return g
}

// placeByRound changes each node's place from that in the sorted order to that in which
// it runs. It gives the rounds, and the new place for each old one, or nil if none has changed.
func placeByRound(d *draft) (rounds []Round, moved []int) {
	roundAt, sizes := make([]round, len(d.nodes)), map[round]int{}
	for n := range d.byHolder() {
		roundAt[n.place] = n.round
		sizes[n.round]++
	}
	next, start := map[round]int{}, 0
	for _, r := range slices.Sorted(maps.Keys(sizes)) {
		rounds = append(rounds, Round{Start: start, End: start + sizes[r], Stage: stageOf(r)})
		next[r], start = start, start+sizes[r]
	}
	if slices.IsSorted(roundAt) {
		return rounds, nil
	}
	moved = make([]int, len(roundAt))
	for place, r := range roundAt {
		moved[place] = next[r]
		next[r]++
	}
	for n := range d.byHolder() {
		n.place = int32(moved[n.place])
	}
	return rounds, moved
}

// edgesOf gives the edges of nodes that have their places. It numbers the milestones after the steps, as it meets them.
func edgesOf(d *draft) []edge {
	count := 0
	for n := range d.byHolder() {
		count += len(n.needs)
	}
	edges, numbered := make([]edge, 0, count), map[*node]bool{}
	var addEdges func(n *node)
	addEdges = func(n *node) {
		for _, need := range n.needs {
			if need.Change == nil && !numbered[need] {
				need.place, numbered[need] = int32(len(d.nodes)+len(numbered)), true
				addEdges(need)
			}
			if !need.dropped {
				edges = append(edges, edge{from: n.place, needs: need.place})
			}
		}
	}
	for n := range d.byHolder() {
		addEdges(n)
	}
	return edges
}

func stageOf(r round) Stage {
	switch r {
	case roundEndings:
		return Endings
	case roundFirst:
		return BeforeConflicts
	default:
		return Rest
	}
}
