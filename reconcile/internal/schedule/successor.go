package schedule

import (
	"cmp"
	"slices"
	"sync"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/internal/project"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// handover is the steps by which the last administrator of some kind goes, and those by which the next one comes.
type handover struct{ outgoing, incoming []*node }

// findHandovers looks for each kind of administrator whom the removals alone would leave the target without.
// One of them stays until there is a successor. If the files name none, the lockout guard says so.
func findHandovers(d *draft) (handovers []handover) {
	kinds := d.Target.Catalog.Administrators
	if len(kinds) == 0 || !d.has((*node).mayRemove) {
		return nil
	}
	removals := d.changes((*node).removes)
	for _, n := range d.nodes {
		if n.Op == change.SwapRole && !n.dropped {
			removals = append(removals, n.replaces.Change)
		}
	}
	least := project.After(d.Pair, removals)
	remaining := access.New(d.Target, least).AtOnce()
	transit := sync.OnceValue(func() *transit { return newTransit(d, change.Requested, change.Denied).atOnce() })
	for _, kind := range kinds {
		if admin := d.Administrator(kind); len(admin.In(remaining, least)) == 0 {
			handovers = append(handovers, handOver(transit(), kind, admin))
		}
	}
	return handovers
}

func handOver(t *transit, kind *schema.Administrator, admin normalise.Administrator) (h handover) {
	present := admin.In(t.before.Evaluator, t.before.State)
	if len(present) == 0 {
		return h
	}
	successor, awaited := chooseSuccessor(t, admin)
	// Whoever is an administrator anyway, or at least has not left, is the one to stay.
	keeper := slices.MaxFunc(present, func(a, b string) int {
		score := func(name string) int {
			switch want := t.Want.Accounts[name]; {
			case name == successor:
				return 2
			case want != nil && want.Status != state.Disabled:
				return 1
			}
			return 0
		}
		return score(a) - score(b)
	})
	for _, term := range admin {
		if t.before.holds(keeper, term) {
			h.outgoing = append(h.outgoing, t.removalsOf(keeper, term)...)
		}
		if successor != "" && t.after.holds(successor, term) {
			h.incoming = append(h.incoming, t.gainsOf(successor, term)...)
		}
	}
	h.outgoing = slices.DeleteFunc(h.outgoing, func(n *node) bool { return n.First })
	for _, n := range h.outgoing {
		n.round = max(n.round, roundNormal)
	}
	if t.AllowLockout || successor == "" {
		return handover{}
	}
	for _, n := range h.outgoing {
		if (awaited || t.RevokeOnly) && !slices.Contains(h.incoming, n) && !n.dropped {
			if t.wait(n, successor+" is "+cmp.Or(kind.Title, kind.Label)); n.dropped && slices.ContainsFunc(h.incoming, needsApproval) {
				t.eventual = append(t.eventual, n.Change)
			}
		}
	}
	return h
}

func needsApproval(n *node) bool { return n.NeedsApproval }

// chooseSuccessor gives the administrator-to-be who is surest to be one soon, or "".
// awaited is true when even that one awaits an approval, or the answer to an invitation.
func chooseSuccessor(t *transit, admin normalise.Administrator) (successor string, awaited bool) {
	possible := project.After(t.Pair, t.changes(func(n *node) bool { return !n.NeedsApproval && !n.Waits && (n.removes() || n.Blocked == nil) }))
	if sure := admin.In(access.New(t.Target, possible).AtOnce(), possible); len(sure) > 0 {
		return sure[0], false
	}
	for _, name := range admin.In(t.after.Evaluator, t.after.State) {
		if !slices.ContainsFunc(t.account(name).steps(), isBlocked) {
			return name, true
		}
		successor = cmp.Or(successor, name)
	}
	return successor, false
}

// addSuccessorNeeds makes the last administrator's removal need the successor's gains.
func addSuccessorNeeds(handovers []handover) {
	var p proposal
	for _, h := range handovers {
		for _, removal := range h.outgoing {
			for _, gain := range h.incoming {
				p.need(removal, gain)
			}
		}
	}
	p.dropCycles()
}
