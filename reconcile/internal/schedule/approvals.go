package schedule

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema/words"
)

// approverRole gives the platform name of the role whose holders approve assignments, or "".
func approverRole(d *draft) string {
	approval := d.Target.Catalog.Approval
	if approval == nil {
		return ""
	}
	return cmp.Or(d.RoleNames(approval.Approver)...)
}

// predictApprovals marks the assigns that will wait for an approver. The nodes are sorted.
func predictApprovals(d *draft) {
	role := approverRole(d)
	if role == "" || d.Offline {
		return
	}
	approvers := map[string]bool{}
	for name, a := range d.Live.Accounts {
		if a.Status == state.Live && a.Holds(role) {
			approvers[name] = true
		}
	}
	for _, n := range d.nodes {
		// The last approver stays until a successor has been asked for.
		if n.round == roundEndings && n.roleLeft() == role && len(approvers) > 1 {
			delete(approvers, n.Account)
		}
	}
	for _, n := range d.nodes {
		if n.Op == change.Assign || n.Op == change.SwapRole {
			firstApprover := n.Role == role && len(approvers) == 0
			if !firstApprover && !approvers[d.Live.Actor] && !approvers[n.Account] {
				n.edit().NeedsApproval = true
			}
		}
		switch {
		case n.NeedsApproval || n.Account == "":
		case n.roleLeft() == role:
			delete(approvers, n.Account)
		case n.roleJoined() == role:
			approvers[n.Account] = true
		}
	}
}

// waitForApprovals keeps a member in their old role until the new one is live.
//
// With RevokeOnly, only a request that is under way keeps a role. One that was
// denied, or never made, could shield a role that someone gave by hand for ever.
func waitForApprovals(d *draft) {
	awaited, asked := map[string][]string{}, map[string]bool{}
	for _, p := range d.pending {
		if p.Op == change.Assign && (!d.RevokeOnly || p.State == change.Requested) {
			awaited[p.Account] = append(awaited[p.Account], p.Role)
		}
	}
	for n := range d.byHolder() {
		if n.NeedsApproval && !d.RevokeOnly {
			awaited[n.Account], asked[n.Account] = append(awaited[n.Account], n.Role), true
		}
	}
	for account, roles := range awaited {
		slices.Sort(roles)
		h := d.account(account)
		mayWait := func(n *node) bool {
			return n.Op == change.Unassign && n.Why == change.NotAssigned && isHalfOfMove(n)
		}
		going := h.filter(func(n *node) bool { return n.Op == change.Unassign && !mayWait(n) })
		for _, n := range h.filter(mayWait) {
			// A role can't stay while one that it needs goes.
			if slices.ContainsFunc(going, func(other *node) bool { return requires(d, n.Role, other.Role) }) {
				continue
			}
			if d.wait(n, words.List(roles)+" is approved"); n.dropped && asked[account] {
				d.eventual = append(d.eventual, n.Change)
			}
		}
	}
}

// waitForDeniedPrerequisites takes out each request for a role that needs a denied one. The platform would refuse it, on every apply.
func waitForDeniedPrerequisites(d *draft) {
	if d.RetryDenied || !hasPrerequisites(d.Target.Catalog) {
		return
	}
	for _, n := range d.nodes {
		if live := d.Live.Accounts[n.Account]; n.Op == change.Assign && live != nil {
			if denied := deniedPrerequisite(d, live, n.Role); denied != "" {
				n.edit().After = denied + " is approved"
				d.postpone(n)
			}
		}
	}
}

// deniedPrerequisite gives a role that this one needs, at any remove, and that the account was denied, or "".
func deniedPrerequisite(d *draft, live *state.Account, role string) string {
	for _, name := range prerequisites(d, role) {
		switch held := live.Assignment(name); {
		case held != nil && held.Status == state.Denied:
			return name
		case held != nil && held.Status == state.Live:
		default:
			if denied := deniedPrerequisite(d, live, name); denied != "" {
				return denied
			}
		}
	}
	return ""
}

// prerequisites gives the roles that a member must hold to hold this one.
func prerequisites(d *draft, role string) []string {
	if fixed := d.FixedRole(role); fixed != nil && len(fixed.Requires) > 0 {
		return d.RoleNames(fixed.Requires...)
	}
	return nil
}

// requires reports whether one role has another as its prerequisite, at any remove.
func requires(d *draft, role, other string) bool {
	return slices.ContainsFunc(prerequisites(d, role), func(name string) bool { return name == other || requires(d, name, other) })
}
