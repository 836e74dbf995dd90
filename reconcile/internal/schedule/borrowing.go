package schedule

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// addBorrowingNeeds keeps anyone from holding, on the way or after a refusal, what they have neither before nor after.
// That can happen only where a role's rights and its holders change in one run.
func addBorrowingNeeds(d *draft, l *lineage) {
	if len(l.roleGains)+len(l.roleRemovals) == 0 {
		return
	}
	b := borrowing{draft: d, lineage: l, departures: map[string][]*node{}, trimmed: map[string]*node{}}
	for role, removals := range l.roleRemovals {
		// A role that can't lose a right now is joined as it stands. The plan shows that removal as blocked.
		if !slices.ContainsFunc(l.roleGains[role], isBlocked) {
			b.trimmed[role] = milestone(slices.DeleteFunc(slices.Clone(removals), isBlocked))
		}
	}
	for _, h := range d.accounts {
		if h.find(change.EnableAccount) == nil && !b.canSignIn(h.name) {
			continue
		}
		b.visit(h, l.before.rolesOf(h.name), l.after.rolesOf(h.name))
	}
	for name, h := range d.roles {
		b.visit(h, l.before.closure(name), l.after.closure(name))
	}
	for role, steps := range b.departures {
		left := milestone(steps)
		for _, gain := range l.roleGains[role] {
			if canBeDelayed(gain) {
				b.need(gain, left)
			}
		}
	}
	b.dropCycles()
}

// addDefaultsNeeds keeps anyone from joining a new role before the grants that lower what the platform gives it from the start.
func addDefaultsNeeds(d *draft) {
	lowered := map[string]*node{}
	for name, h := range d.roles {
		if h.find(change.CreateRole) == nil {
			continue
		}
		if n := milestone(h.filter(func(n *node) bool { return lowersDefault(d, n) })); n != nil {
			lowered[name] = n
		}
	}
	if len(lowered) == 0 {
		return
	}
	for n := range d.byHolder() {
		if n.Gains() {
			n.need(lowered[cmp.Or(n.roleJoined(), n.Other)])
		}
	}
}

func lowersDefault(d *draft, n *node) bool {
	return n.Op == change.Grant && slices.ContainsFunc(d.Target.Catalog.Defaults, func(given schema.Right) bool {
		return given.Path == n.Right.Path && given.Value != n.Right.Value && d.Lowers(given.Path, given.Value, n.Right.Value)
	})
}

type borrowing struct {
	*draft
	*lineage
	proposal
	// departures holds, for each role with gains, the steps by which holders leave it.
	departures map[string][]*node
	// trimmed holds the milestone at which each role has lost what it is to lose.
	trimmed map[string]*node
}

func (b *borrowing) canSignIn(account string) bool {
	live := b.Live.Accounts[account]
	return live == nil || live.Status != state.Disabled
}

// visit looks at the roles that one holder leaves and joins. The lists of its roles before and after are sorted.
func (b *borrowing) visit(h *holder, before, after []string) {
	lacks := func(roles []string, role string) bool {
		_, found := slices.BinarySearch(roles, role)
		return !found
	}
	disable := h.find(change.DisableAccount)
	for _, n := range h.nodes {
		if left := n.roleLeft(); left != "" && n.round != roundLast {
			// A disabled account borrows nothing, so a role that the platform won't take from it holds nobody up.
			departure := n
			if disable != nil {
				departure = disable
			}
			for _, role := range b.before.closure(left) {
				if b.roleGains[role] != nil && lacks(after, role) {
					b.departures[role] = append(b.departures[role], departure)
				}
			}
		}
		if joined := n.roleJoined(); joined != "" && canBeDelayed(n) {
			for _, role := range b.after.closure(joined) {
				if lacks(before, role) {
					b.need(n, b.trimmed[role])
				}
			}
		}
		if n.Op == change.EnableAccount {
			for _, role := range after {
				b.need(n, b.trimmed[role])
			}
		}
	}
}

func isBlocked(n *node) bool { return n.Blocked != nil }

// canBeDelayed reports whether a gain may move to a later round. A change of owner must
// come before the grants on its object, and a link must stay beside the removal that makes room for it.
func canBeDelayed(n *node) bool {
	return n.phase != phaseOwn && !n.needsRoom && !n.urgent && !n.First
}
