package schedule

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/schema"
)

// markEndings puts the endings in the first round, with the removals that the platform wants made before them.
func markEndings(d *draft) {
	for _, h := range d.accounts {
		round := roundEndings
		if h.name == d.Live.Actor {
			round = roundLast
		}
		var mark func(n *node)
		mark = func(n *node) {
			if !n.urgent {
				n.urgent, n.round = true, round
				for _, earlier := range removalsBefore(d, n) {
					mark(earlier)
				}
			}
		}
		for _, n := range h.nodes {
			if n.Why.IsEnding() {
				mark(n)
			}
		}
	}
	// A step names a role or an account as it is called once it is renamed.
	for n := range d.byHolder() {
		if n.round != roundEndings {
			continue
		}
		for _, rename := range renamesFor(d, n) {
			rename.round = roundEndings
		}
	}
}

// renamesFor gives the steps that rename what a step names.
func renamesFor(d *draft, n *node) (renames []*node) {
	if len(d.RenamedRoles)+len(d.RenamedAccounts) == 0 {
		return nil
	}
	for _, role := range []string{n.Role, n.roleLeft(), n.Other} {
		if _, renamed := d.RenamedRoles[role]; renamed {
			renames = append(renames, d.roles[role].find(change.RenameRole))
		}
	}
	if n.Account != "" {
		renames = append(renames, n.holder.find(change.RenameAccount))
	}
	return slices.DeleteFunc(renames, func(rename *node) bool { return rename == nil || rename == n })
}

// removalsBefore gives the removals from the same holder without which a platform would refuse
// or undo this one: of the roles that need the role that it takes, or the rights that imply its right.
func removalsBefore(d *draft, n *node) []*node {
	if role := n.roleLeft(); role != "" && n.Account != "" {
		return n.holder.filter(func(other *node) bool {
			return other.mayRemove() && (requires(d, other.roleLeft(), role) || other.Op == change.Withdraw && requires(d, other.Role, role))
		})
	}
	if !takesRight(n) {
		return nil
	}
	// The holder's steps are sorted, so those that take heavier rights come first.
	var earlier []*node
	for _, other := range n.holder.nodes {
		if other.phase == n.phase && other.First == n.First && other.rank >= n.rank {
			break
		}
		if takesRight(other) && other.rank < n.rank && implies(d, other, n) {
			earlier = append(earlier, other)
		}
	}
	return earlier
}

func takesRight(n *node) bool { return n.Op == change.Revoke || n.Op == change.SetLevel && n.removes() }

// implies reports whether the right that one step takes brings with it the right that another takes.
func implies(d *draft, heavier, lighter *node) bool {
	held := heavier.Right
	if heavier.Op == change.SetLevel {
		held.Value = heavier.From
	}
	if m := d.Target.Catalog.Module(held.Module()); m == nil || len(m.Segments) > 0 && m.Name == lighter.Right.Module() && !sameObjects(heavier, lighter) {
		return false
	}
	taken := d.Slot(lighter.Right)
	return slices.ContainsFunc(d.StoredWith(held), func(r schema.DeclaredRight) bool {
		if r.Path == held.Path {
			return r.Value == taken.Value && sameObjects(heavier, lighter)
		}
		return d.Slot(r.Right) == taken
	})
}

// sameObjects reports whether two changes of rights have an object in common.
func sameObjects(a, b *node) bool {
	if len(a.Objects) < len(b.Objects) {
		a, b = b, a
	}
	if len(a.Objects) == 0 {
		return a.Right.Path == b.Right.Path
	}
	return slices.ContainsFunc(b.Rights(), func(r schema.Right) bool {
		_, found := slices.BinarySearch(a.Objects, r.Path)
		return found
	})
}
