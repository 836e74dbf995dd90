package diff

import (
	"fmt"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// retiringRoles is the live roles that are to lose all their holders, and to be deleted where that can be done.
type retiringRoles struct {
	*output
	// reasons holds RemovedBlock or UndeclaredRole, by role.
	reasons map[string]change.Reason
}

func findRetiringRoles(o *output) *retiringRoles {
	r := &retiringRoles{output: o, reasons: map[string]change.Reason{}}
	if o.Target.Unmanaged == schema.UnmanagedDelete {
		for name := range o.Live.Roles {
			if !o.ManagesMembership(name) && !o.LeavesHolders(name) && !o.SharesName(name) && o.Ambiguous[name] == nil {
				r.reasons[name] = change.UndeclaredRole
			}
		}
	}
	roles := o.LiveRoles()
	for i := range o.Target.Removed {
		removal := &o.Target.Removed[i]
		switch live := roles.Find(removal.Name); {
		case live == nil && (o.Offline || o.Ambiguous[removal.Name] != nil):
		case live == nil:
			o.note(schema.Warningf("removal-done", &removal.Range, "The role is gone",
				"Target %q has no role named %q. This removed block has done its work and can go.", o.Target.Name, removal.Name))
		case live.Builtin:
			o.note(schema.Errorf("builtin-role", &removal.Range, "The role can't be deleted",
				"%q is one of the platform's own roles on target %q.", live.Name, o.Target.Name))
		default:
			r.reasons[live.Name] = change.RemovedBlock
		}
	}
	return r
}

func (r *retiringRoles) has(role string) bool { return r.reasons[role] != change.NoReason }

// deletes reports whether a role goes altogether. The platform's own roles can only be emptied.
func (r *retiringRoles) deletes(role string) bool {
	return r.has(role) && r.Target.Catalog.CustomRoles && !r.Live.Roles[role].Builtin
}

// holdersReason gives the reason why a retiring role is taken from its holders.
func (r *retiringRoles) holdersReason(role string) change.Reason {
	switch {
	case r.deletes(role):
		return change.RoleDeleted
	case r.reasons[role] == change.RemovedBlock:
		return change.EmptiedByRemovedBlock
	default:
		return change.EmptiedAsUndeclared
	}
}

// delete adds the deletions, and unlinks each undeclared role that stays from its deleted parents.
func (r *retiringRoles) delete() {
	if len(r.reasons) == 0 {
		return
	}
	blocked := map[string]*change.Blocker{}
	heldByIgnored := func(role, who string) {
		blocked[role] = r.note(schema.Errorf("ignored-holder", &r.Target.Range, "The role has a holder that is ignored",
			"On target %q, %s %q, and ignore says never to touch it. Take the role from it by hand, or narrow ignore.", r.Target.Name, who, role))
	}
	for name, child := range r.Live.Roles {
		if r.ManagesDefinition(name) || r.deletes(name) {
			continue
		}
		for _, parent := range child.Parents {
			switch {
			case !r.deletes(parent):
			case r.IgnoresRole(name):
				heldByIgnored(parent, fmt.Sprintf("role %q inherits", name))
			default:
				r.take(change.Change{Op: change.Disinherit, Role: name, Other: parent}, change.ParentDeleted)
			}
		}
	}
	for a := range r.LiveAccounts() {
		for i := range a.Assignments {
			if held := &a.Assignments[i]; r.deletes(held.Role) && held.Status == state.Live && !held.Implicit && r.IgnoresAccount(a.Name) {
				heldByIgnored(held.Role, fmt.Sprintf("account %q holds", a.Name))
			}
		}
	}
	for name, why := range r.reasons {
		if r.deletes(name) {
			r.add(change.Change{Op: change.DeleteRole, Role: name}, why, blocked[name])
		}
	}
}
