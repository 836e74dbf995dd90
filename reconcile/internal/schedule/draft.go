package schedule

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
)

// node is a step while it is being scheduled. A node without a change is a
// milestone, which stands for all that it needs and saves an edge to each.
type node struct {
	change.Step
	holder *holder
	needs  []*node
	// replaces is the unassign that a swap stands in for, or that makes room for an assign.
	replaces *node
	// origin is the step's place in the input, and place its place in the graph.
	origin, place int32
	// rank orders the steps of one phase, lowest first.
	rank  int32
	phase phase
	round round
	// urgent marks an ending, or a removal that one needs.
	urgent bool
	// crowded marks an assign for which an undeclared role leaves no room.
	crowded bool
	// needsRoom marks a link that can't be made until an old one is gone.
	needsRoom bool
	// dropped marks a node that has left the graph.
	dropped bool
	// edited is true once Change is the node's own copy.
	edited bool
}

// edit returns the node's own copy of its change, which the caller may alter.
func (n *node) edit() *change.Change {
	if !n.edited {
		n.Change, n.edited = new(*n.Change), true
	}
	return n.Change
}

// need adds an edge. other may be nil, or have left the graph.
func (n *node) need(other *node) {
	if other != nil && other != n && !other.dropped {
		n.needs = append(n.needs, other)
	}
}

// milestone gives a node that needs some others, or nil if there are none.
func milestone(needs []*node) *node {
	needs = slices.DeleteFunc(slices.Clone(needs), func(n *node) bool { return n == nil })
	switch len(needs) {
	case 0:
		return nil
	case 1:
		return needs[0]
	}
	return &node{needs: needs}
}

// removes reports whether the step only takes access away.
func (n *node) removes() bool { return n.Op.Effect() == change.Removes || n.phase >= phaseUnassign }

// mayRemove reports whether the step is a removal or a swap.
func (n *node) mayRemove() bool { return n.removes() || n.Op == change.SwapRole }

// roleLeft gives the role that the step takes from its holder, or "".
func (n *node) roleLeft() string {
	switch n.Op {
	case change.Unassign:
		return n.Role
	case change.SwapRole:
		return n.From
	case change.Disinherit:
		return n.Other
	default:
		return ""
	}
}

// roleJoined gives the role that the step gives to its holder, or "".
func (n *node) roleJoined() string {
	switch n.Op {
	case change.Assign, change.SwapRole:
		return n.Role
	case change.Inherit:
		return n.Other
	default:
		return ""
	}
}

// draft is one target's schedule in the making.
type draft struct {
	*normalise.Pair
	Options
	manual bool

	nodes []*node
	// holders lists the roles and then the accounts, each by name. accounts is its second part.
	holders, accounts []*holder
	roles             map[string]*holder
	pending           []change.Pending
	// eventual holds the waiting removals that follow once this run's requests are approved.
	eventual []*change.Change
	// conflictNeeds gives, for a gain, the removals on any target that a conflict policy puts before it.
	conflictNeeds map[*node][]placed
}

// placed is a node with its target.
type placed struct {
	*draft
	*node
}

func newDraft(in Input, o Options) *draft {
	d := &draft{
		Pair: in.Pair, Options: o, manual: in.Manual, pending: slices.Clone(in.Pending),
		nodes: make([]*node, len(in.Steps)), roles: map[string]*holder{}, conflictNeeds: map[*node][]placed{},
	}
	nodes := make([]node, len(in.Steps))
	for i, s := range in.Steps {
		nodes[i] = node{Step: s, origin: int32(i), round: roundNormal}
		d.nodes[i] = &nodes[i]
	}
	roles, accounts := groupByHolder(d.nodes)
	d.holders = slices.Concat(roles, accounts)
	d.accounts = d.holders[len(roles):]
	for _, h := range roles {
		d.roles[h.name] = h
	}
	return d
}

// byHolder gives the same nodes as d.nodes, a holder at a time. That is how they lie in
// memory, so in a large plan it is several times as fast as going through them once they are sorted.
func (d *draft) byHolder() iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for _, h := range d.holders {
			for _, n := range h.nodes {
				if !yield(n) {
					return
				}
			}
		}
	}
}

// has reports whether any node passes a test.
func (d *draft) has(test func(*node) bool) bool {
	return slices.ContainsFunc(d.holders, func(h *holder) bool { return slices.ContainsFunc(h.nodes, test) })
}

// account gives the holder of an account that has steps, or nil.
func (d *draft) account(name string) *holder {
	if i, ok := slices.BinarySearchFunc(d.accounts, name, func(h *holder, name string) int { return strings.Compare(h.name, name) }); ok {
		return d.accounts[i]
	}
	return nil
}

// wait takes a step out of the graph until something is so. In a work order it stays, with that condition.
func (d *draft) wait(n *node, until string) {
	n.edit().After, n.Waits = until, true
	if !d.manual {
		d.postpone(n)
	}
}

// postpone takes a step out of the graph, and lists it as waiting.
func (d *draft) postpone(n *node) {
	if !n.dropped {
		n.dropped, d.pending = true, append(d.pending, change.Pending{State: change.Waiting, Change: *n.Change})
	}
}

// forgetDropped takes the nodes that were dropped out of all lists.
func (d *draft) forgetDropped() {
	isDropped := func(n *node) bool { return n.dropped }
	if !d.has(isDropped) {
		return
	}
	d.nodes = slices.DeleteFunc(d.nodes, isDropped)
	for _, h := range d.holders {
		h.nodes = slices.DeleteFunc(h.nodes, isDropped)
	}
}

// changes gives the changes of the steps that keep accepts.
func (d *draft) changes(keep func(*node) bool) []*change.Change {
	var changes []*change.Change
	for _, n := range d.nodes {
		if !n.dropped && keep(n) {
			changes = append(changes, n.Change)
		}
	}
	return changes
}

// requests gives the changes that were asked for in an earlier run, and are in one of some states.
func (d *draft) requests(states ...change.PendingState) []*change.Change {
	var changes []*change.Change
	for _, p := range d.pending {
		if slices.Contains(states, p.State) {
			changes = append(changes, &p.Change)
		}
	}
	return changes
}

func everyStep(*node) bool { return true }

func compareChanges(a, b *change.Change) int {
	return cmp.Or(
		cmp.Compare(a.Role, b.Role), cmp.Compare(a.Account, b.Account),
		cmp.Compare(a.Op, b.Op), a.Right.Compare(b.Right), cmp.Compare(a.Relation, b.Relation), cmp.Compare(a.Other, b.Other),
		cmp.Compare(a.From, b.From), slices.Compare(a.Objects, b.Objects),
	)
}
