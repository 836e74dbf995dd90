package schedule

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
)

// isHalfOfMove reports whether a removal should wait for gains. The others have a rule of their own that puts them early.
func isHalfOfMove(n *node) bool {
	return takesFromHolder(n) && !n.urgent && !n.First && n.phase != phaseBeforeEnable && n.phase != phaseMakeRoom
}

// addMoveNeeds keeps anyone from lacking, on the way or after a refusal, what they have both before and after.
func addMoveNeeds(d *draft, l *lineage) {
	var p proposal
	ready := readyRoles{lineage: l, known: map[string]*node{}}
	for _, h := range d.accounts {
		needOwnGains(&p, h, ready)
	}
	for _, h := range d.roles {
		needOwnGains(&p, h, ready)
	}
	needOtherGains(&p, d, l)
	p.dropCycles()
}

// readyRoles gives the milestone at which a role, with all that it inherits, has its gains.
type readyRoles struct {
	*lineage
	known map[string]*node
}

func (r readyRoles) of(role string) *node {
	n, ok := r.known[role]
	if !ok && role != "" {
		var gains []*node
		for _, name := range r.after.closure(role) {
			gains = append(gains, r.roleGains[name]...)
		}
		n = milestone(gains)
		r.known[role] = n
	}
	return n
}

// needOwnGains makes a holder's removals need its gains, and the roles that it joins to be ready.
// It does not ask whether they give the same rights: a mistyped name gives none, and must take nothing away.
func needOwnGains(p *proposal, h *holder, ready readyRoles) {
	removals := h.filter(isHalfOfMove)
	if len(removals) == 0 {
		return
	}
	// Of two swaps one must come first, so a swap waits for no other.
	var gains, swaps []*node
	for _, n := range h.filter((*node).Gains) {
		if gains = append(gains, ready.of(n.roleJoined())); n.Op == change.SwapRole {
			swaps = append(swaps, n)
		} else {
			gains = append(gains, n)
		}
	}
	butSwaps, all := milestone(gains), milestone(append(gains, swaps...))
	for _, n := range removals {
		if n.Op == change.SwapRole {
			// The first edge holds even if the second would close a cycle.
			p.need(n, ready.of(n.Role))
			p.need(n, butSwaps)
		} else {
			p.need(n, all)
		}
	}
}

// needOtherGains finds the moves that span two holders, as when a right goes from
// one of a member's roles to another, and makes each removal need the gains that overlap it.
func needOtherGains(p *proposal, d *draft, l *lineage) {
	if len(l.roleGains)+len(l.roleRemovals) == 0 {
		return
	}
	link := func(removals, gains []*node) {
		for _, removal := range removals {
			for _, gain := range gains {
				if isHalfOfMove(removal) && l.overlap(removal, gain) {
					p.need(removal, gain)
				}
			}
		}
	}
	linked := map[[2]string]bool{}
	visit := func(account string, h *holder) {
		losing := slices.DeleteFunc(l.before.rolesOf(account), func(role string) bool { return l.roleRemovals[role] == nil })
		gaining := slices.DeleteFunc(l.after.rolesOf(account), func(role string) bool { return l.roleGains[role] == nil })
		for _, role := range gaining {
			link(h.steps(), l.roleGains[role])
		}
		for _, role := range losing {
			link(l.roleRemovals[role], h.filter((*node).Gains))
			for _, other := range gaining {
				if pair := [2]string{role, other}; role != other && !linked[pair] {
					linked[pair] = true
					link(l.roleRemovals[role], l.roleGains[other])
				}
			}
		}
	}
	for name, a := range d.Live.Accounts {
		if after := l.after.Accounts[name]; a.Status != state.Disabled && after.Status != state.Disabled {
			visit(name, d.account(name))
		}
	}
}
