package life

import (
	"slices"

	"github.com/rolewright/rolewright/schema"
)

// This file holds all that excuses an apply from a rule: the manual's exceptions, and the faults of the turn.

// mayHaveGap holds the manual's exceptions, in which something old must go before the new can come.
func (j *Judge) mayHaveGap(key string) bool {
	l, catalog, roles := j.life, j.life.Target.Catalog, j.rolesOf(key)
	for other, a := range j.overlap.accounts {
		if l.inConflict(l.holdings(j.overlap, a)) && (other == key || len(intersect(intersect(roles, j.edited), j.rolesOf(other))) > 0) {
			return true
		}
	}
	// Each of these replaces one link by another in a single step, and of two such steps one must come first.
	replacements := len(where(intersect(roles, j.edited), func(label string) bool {
		return catalog.MaxParents > 0 && len(j.overlap.roles[label].Parents) > catalog.MaxParents
	}))
	if catalog.MaxRoles > 0 {
		replacements += max(0, len(j.overlap.accounts[key].Roles)-catalog.MaxRoles)
	}
	if catalog.MaxRoles > 0 && len(j.after.accounts[key].Roles) > catalog.MaxRoles && len(intersect(roles, j.edited)) > 0 {
		// A role's removals do not wait for a person to make room for one holder's new role.
		return true
	}
	return replacements > 1 || len(intersect(roles, j.overlap.cyclic())) > 0 || l.mayStayOpen(l.person(key))
}

// breaksPolicy is true when the files and undeclared access together give someone both sides of the conflict.
func (j *Judge) breaksPolicy() bool {
	for _, a := range j.after.accounts {
		if j.life.inConflict(j.life.holdings(j.after, a)) {
			return true
		}
	}
	return false
}

// refuses reports whether the platform may refuse to give or take a role or a right of someone's.
func (j *Judge) refuses(key, item string) bool {
	r := j.life.turn.Refusal
	switch {
	case r == nil:
		return false
	case len(r.Account) > 0:
		return r.Account[0] == j.life.person(key).account
	case isRight(item):
		path, _ := split(item)
		return path == r.Object
	default:
		return len(r.Role) > 0 && j.life.roleLabel(r.Role[0]) == item
	}
}

// removable leaves out of some items those that the platform refuses to take from someone, and
// those that it keeps along with one of them: a role's prerequisites, and the rights that a right implies.
func (j *Judge) removable(now view, key string, items []string) []string {
	a := now.accounts[key]
	refused := func(item string) bool { return j.refuses(key, item) }
	kept := j.life.included(where(a.Rights, refused))
	for _, label := range where(a.Roles, refused) {
		if r := j.life.role(label); r != nil {
			kept = append(kept, r.requires...)
		}
	}
	return where(minus(items, kept), func(item string) bool { return !refused(item) })
}

// awaitsSuccessor is true of an administrator who is to go, while nobody who is to stay is one.
func (j *Judge) awaitsSuccessor(now view, key string) bool {
	is := func(v view, key string) bool {
		return v.accounts[key].Enabled && slices.Contains(v.accounts[key].Roles, j.life.administrator)
	}
	return is(j.before, key) && !is(j.after, key) &&
		!slices.ContainsFunc(everyone(now), func(other string) bool { return is(now, other) && is(j.after, other) })
}

func (j *Judge) lacksAccount(p *person) bool {
	a, exists := j.before.accounts[p.label]
	return j.life.provision == schema.ProvisionNone && p.belongs() && p.active(j.life.today) && (!exists || j.life.Target.Catalog.Guests && !a.Enabled)
}

func (j *Judge) onDropped(right string) bool {
	path, _ := split(right)
	return slices.Contains(j.life.dropped, path)
}

// namesDropped is true when the files give a right on an object that is gone.
func (j *Judge) namesDropped() bool {
	for _, p := range j.life.people {
		if _, rights := p.given(j.life.today); slices.ContainsFunc(rights, j.onDropped) {
			return true
		}
	}
	return slices.ContainsFunc(j.life.roles, func(r role) bool { return !r.deleted && slices.ContainsFunc(r.rights, j.onDropped) })
}

// touchedByFault is true when a fault touches someone's account, or anything that they have or are to have.
func (j *Judge) touchedByFault(key string) bool {
	l, p := j.life, j.life.person(key)
	_, named := p.given(l.today)
	items := slices.Concat(l.holdings(j.overlap, j.overlap.accounts[key]), j.before.accounts[key].Pending, []string{signIn})
	for _, label := range j.rolesOf(key) {
		if _, exists := j.before.roles[label]; !exists {
			// Making a role includes taking away the platform's defaults.
			items = append(items, texts(l.Target.Catalog.Defaults)...)
		}
		if l.declares(label) {
			named = slices.Concat(named, l.role(label).rights)
		}
	}
	return j.lacksAccount(p) || slices.ContainsFunc(named, j.onDropped) || slices.ContainsFunc(items, func(item string) bool { return j.refuses(key, item) })
}

// waits is true when it takes a person to go on: to approve, to accept, or to make room for a role.
func (j *Judge) waits(now view, key string) bool {
	limit := j.life.Target.Catalog.MaxRoles
	return now.accounts[key].waits() || limit > 0 && len(j.after.accounts[key].Roles) > limit || j.awaitsSuccessor(now, key)
}
