package schedule

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
)

// Graph is one target's steps, each with the steps that it needs.
type Graph struct {
	// Steps are in the order in which they run. Each comes after all that it needs.
	Steps  []change.Step
	Rounds []Round
	// DigestOrder lists the places of the steps by phase and name, whatever their rounds. It is nil when that is their order anyway.
	DigestOrder []int
	// Pending holds, sorted, what was pending already and the steps that wait.
	Pending []change.Pending
	// Eventual holds the waiting removals that follow once this run's requests are approved.
	Eventual []*change.Change
	Manual   bool

	// edges refer to steps by their places, and to milestones by numbers after those.
	edges []edge
	// byNeed is true once the edges are sorted for dependents.
	byNeed bool
	// unlocks gives, for a removal, the gains on any target that need it to be read back.
	unlocks map[int][]Ref
	// fallbacks holds the unassign to make in place of a swap that ends an expired role.
	fallbacks map[int]change.Change
	// origins gives each step's place in the input.
	origins []int32
	// byHolder lists the places of the steps, a holder at a time.
	byHolder []int32
}

type edge struct{ from, needs int32 }

// Round is the steps from Start up to End. A provider may batch them as it likes.
type Round struct {
	Start, End int
	Stage      Stage
}

// Stage is a part of a run that is finished on every target before the next begins on any.
type Stage int

// The stages, in order.
const (
	Endings Stage = iota
	// BeforeConflicts ends with a read of each target that has First steps.
	BeforeConflicts
	Rest
)

// Ref is one step of one graph.
type Ref struct {
	Graph *Graph
	Step  int
}

func (r Ref) step() *change.Step { return &r.Graph.Steps[r.Step] }

// dependents gives the edges from all that need a step or a milestone. Most runs never ask.
func (g *Graph) dependents(need int) []edge {
	if !g.byNeed {
		slices.SortFunc(g.edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.needs, b.needs), cmp.Compare(a.from, b.from)) })
		g.byNeed = true
	}
	find := func(need int) int {
		i, _ := slices.BinarySearchFunc(g.edges, need, func(e edge, need int) int { return cmp.Compare(int(e.needs), need) })
		return i
	}
	return g.edges[find(need):find(need+1)]
}

// ChangesByHolder gives the changes of the steps, those of roles first and then those of one account after another.
// They lead to the same state as in the order in which they run, and are faster to play.
func (g *Graph) ChangesByHolder() []*change.Change {
	changes := make([]*change.Change, len(g.byHolder))
	for i, place := range g.byHolder {
		changes[i] = g.Steps[place].Change
	}
	return changes
}

// Gather puts the steps' changes side by side, in their order, and makes the steps point there.
// A plan may be too large to hold twice, so it does that in the memory of the input's
// changes, one for each of the input's steps. The caller must have no further use for those.
func (g *Graph) Gather(input []change.Change) []change.Change {
	// source gives, for each place, where its change is now. The changes of dropped steps go last.
	source, inUse := g.origins, make([]bool, len(input))
	for i, origin := range source {
		if s := g.Steps[i]; s.Change != &input[origin] {
			input[origin] = *s.Change
		}
		inUse[origin] = true
	}
	for origin, used := range inUse {
		if !used {
			source = append(source, int32(origin))
		}
	}
	for start := range int32(len(input)) {
		if source[start] == start {
			continue
		}
		first, place := input[start], start
		for from := source[place]; from != start; from = source[place] {
			input[place], source[place], place = input[from], place, from
		}
		input[place], source[place] = first, place
	}
	for i := range g.Steps {
		g.Steps[i].Change = &input[i]
	}
	g.origins = nil
	return input[:len(g.Steps):len(g.Steps)]
}
