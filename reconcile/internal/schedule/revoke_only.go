package schedule

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/project"
	"github.com/rolewright/rolewright/reconcile/state"
)

// keepOnlyRemovals drops every step but those that take assignments and rights away.
// It disables an account only for a member whose last day has passed, since a date passes without any merge that would start a full apply.
func keepOnlyRemovals(d *draft) {
	blockHalvesOfBlockedMoves(d)
	widens := wideningSwaps(d)
	for _, n := range slices.Clone(d.nodes) {
		switch {
		case n.dropped:
		case n.Op == change.SwapRole && widens[n.Account]:
			// The move waits for a full apply, but what has expired ends now.
			if n.dropped = true; n.replaces.Why.IsEnding() {
				n.replaces.dropped, n.replaces.urgent, n.replaces.round = false, true, n.round
				d.nodes, n.holder.nodes = append(d.nodes, n.replaces), append(n.holder.nodes, n.replaces)
			}
		case n.Op == change.DisableAccount:
			n.dropped = n.Why != change.MemberInactive || !d.Config.Member(n.Member).LeftByDate(d.At)
		default:
			n.dropped = n.Op == change.DeleteRole || !n.mayRemove()
		}
	}
	d.sort()
	waitWhileRequired(d)
}

// blockHalvesOfBlockedMoves keeps a holder with a blocked grant as it is, endings aside: a mistyped name takes nothing away.
func blockHalvesOfBlockedMoves(d *draft) {
	causes := map[*holder]*node{}
	for _, n := range d.nodes {
		if n.Op == change.Grant && n.Blocked != nil && causes[n.holder] == nil {
			causes[n.holder] = n
		}
	}
	for _, n := range d.nodes {
		if cause := causes[n.holder]; cause != nil && n.Blocked == nil && isHalfOfMove(n) {
			n.Blocked = &change.Blocker{Code: change.CodeNeeds, Why: needsText(cause.Change, cause.Blocked.Why)}
		}
	}
}

// wideningSwaps gives the accounts whose swap would, or might, add a right.
func wideningSwaps(d *draft) map[string]bool {
	swaps := d.changes(func(n *node) bool { return n.Op == change.SwapRole })
	if len(swaps) == 0 {
		return nil
	}
	gains := map[string]bool{}
	for _, delta := range access.Deltas([]access.Sides{{Target: d.Target, Before: d.Live, After: project.After(d.Pair, swaps)}}) {
		gains[delta.Member] = gains[delta.Member] || len(delta.Gained)+len(delta.Widened) > 0
	}
	widens := map[string]bool{}
	for _, swap := range swaps {
		to, from := d.Live.Roles[swap.Role], d.Live.Roles[swap.From]
		unknown := !d.HasRole(swap.Role) || len(to.Rights)+len(to.Parents) == 0
		if !unknown {
			for relation, others := range to.Relations {
				unknown = unknown || slices.ContainsFunc(others, func(other string) bool { return !slices.Contains(from.Relations[relation], other) })
			}
		}
		widens[swap.Account] = widens[swap.Account] || unknown || gains[d.Live.Accounts[swap.Account].Who()]
	}
	return widens
}

// waitWhileRequired keeps a role for as long as one that needs it stays. Only files
// with a missing-prerequisite error ask for that, and the platform would refuse it. The nodes are sorted.
func waitWhileRequired(d *draft) {
	if !hasPrerequisites(d.Target.Catalog) {
		return
	}
	evaluator := access.New(d.Target, d.Live).AtOnce()
	// The probe is enabled, since a disabled account's roles have prerequisites too.
	meets := func(held []state.Assignment, role string) bool {
		probe := &state.Account{Assignments: held}
		return !slices.ContainsFunc(prerequisites(d, role), func(needed string) bool { return !evaluator.HoldsRole(probe, needed) })
	}
	for _, h := range d.accounts {
		var held []state.Assignment
		if live := d.Live.Accounts[h.name]; live != nil {
			held = live.Assignments
		}
		for _, n := range h.filter(func(n *node) bool { return n.Op == change.Unassign }) {
			rest := slices.DeleteFunc(slices.Clone(held), func(a state.Assignment) bool { return a.Role == n.Role })
			i := slices.IndexFunc(rest, func(a state.Assignment) bool {
				return a.Status == state.Live && !meets(rest, a.Role) && meets(held, a.Role)
			})
			if i < 0 {
				held = rest
				continue
			}
			n.edit().After = rest[i].Role + ", which needs it, is taken away"
			d.postpone(n)
		}
	}
}
