package diff

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// noteIfUnmanaged lists an account among the holders of a role, and reports true, if that role is outside the files.
func (d *accountDiff) noteIfUnmanaged(live *state.Account, held *state.Assignment) bool {
	unmanaged := isGiven(held) && isUnmanagedRole(d.output, d.retiring, held.Role)
	if unmanaged {
		d.unmanagedHolders[held.Role] = append(d.unmanagedHolders[held.Role], live.Name)
	}
	return unmanaged
}

// reportUnmanagedRoles lists the roles that the files do not give, with their holders, and what no right can express.
func reportUnmanagedRoles(o *output, retiring *retiringRoles, holders map[string][]string) {
	unlisted := unlistedHolders(o)
	for name, live := range o.Live.Roles {
		reportRole(o, retiring, live, holders[name], unlisted[name])
	}
	for _, stray := range o.Live.Strays {
		if stray.Name == "" || !o.IgnoresRole(stray.Name) && !o.IgnoresAccount(stray.Name) {
			o.report(change.Unmanaged{Kind: change.UnmanagedOther, Name: stray.Name, Detail: stray.Detail})
		}
	}
}

// unlistedHolders describes, by role, its holders among the accounts that are never reported.
func unlistedHolders(o *output) map[string]string {
	described := map[string]string{}
	for a := range o.LiveAccounts() {
		isActor := a.Name == o.Live.Actor
		if !isActor && !a.Builtin && !o.IgnoresAccount(a.Name) {
			continue
		}
		for _, held := range a.Assignments {
			switch {
			case held.Status != state.Live || held.Implicit:
			case isActor:
				described[held.Role] = "held by the account in use"
			case described[held.Role] == "":
				described[held.Role] = "held by an ignored or built-in account"
			}
		}
	}
	return described
}

// isUnmanagedRole reports whether holding a role is unmanaged access.
func isUnmanagedRole(o *output, retiring *retiringRoles, name string) bool {
	if o.ManagesMembership(name) || retiring.has(name) || o.LeavesHolders(name) {
		return false
	}
	return o.Target.Unmanaged != schema.UnmanagedIgnore || o.Live.Roles[name].Builtin
}

func reportRole(o *output, retiring *retiringRoles, live *state.Role, holders []string, unlisted string) {
	u := change.Unmanaged{Kind: change.UnmanagedRole, Name: live.Name, Holders: holders}
	if !live.Builtin {
		if isUnmanagedRole(o, retiring, live.Name) {
			u.Rights = normalise.GivenRights(live.Rights)
			// Without this detail the role would seem unused, and safe to delete.
			if u.Roles = live.Parents; len(holders) == 0 {
				u.Detail = unlisted
			}
			o.report(u)
		}
		return
	}
	if o.ManagesDefinition(live.Name) || o.IsIgnoredOrAutomatic(live.Name) {
		return
	}
	for _, parent := range live.Parents {
		if !o.Live.Roles[parent].Builtin {
			u.Roles = append(u.Roles, parent)
		}
	}
	if u.Rights = normalise.GivenRights(live.Rights); len(u.Holders)+len(u.Roles)+len(u.Rights) > 0 {
		o.report(u)
	}
}

// report records unmanaged access, with lists that are sorted and never nil.
func (o *output) report(u change.Unmanaged) {
	u.Holders, u.Roles, u.Rights = append([]string{}, u.Holders...), append([]string{}, u.Roles...), append([]schema.Right{}, u.Rights...)
	slices.Sort(u.Holders)
	slices.Sort(u.Roles)
	slices.SortFunc(u.Rights, schema.Right.Compare)
	u.Rights = slices.Compact(u.Rights)
	o.Unmanaged = append(o.Unmanaged, u)
}

func compareUnmanaged(a, b change.Unmanaged) int {
	kinds := []change.UnmanagedKind{change.UnmanagedLeaver, change.UnmanagedRole, change.UnmanagedAccount, change.UnmanagedKept, change.UnmanagedOther}
	return cmp.Or(
		cmp.Compare(slices.Index(kinds, a.Kind), slices.Index(kinds, b.Kind)),
		cmp.Compare(a.Name, b.Name),
		cmp.Compare(a.Detail, b.Detail),
	)
}
