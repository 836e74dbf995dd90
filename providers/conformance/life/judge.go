package life

import (
	"fmt"
	"slices"

	"github.com/rolewright/rolewright/schema"
)

// Judge watches one apply.
type Judge struct {
	life *Life
	// after is what a whole apply leads to, and overlap holds the links of before and after at once.
	before, after, overlap view
	// edited holds the existing roles whose rights or parents are to change.
	edited []string
	// least and most bound each account's access during the apply.
	least, most map[string][]string
}

// Watch looks at the platform before an apply.
func (l *Life) Watch() *Judge {
	j := &Judge{life: l, before: l.look(), least: map[string][]string{}, most: map[string][]string{}}
	j.after = l.foresee(j.before)
	j.overlap = l.merge(j.before, j.after, func(a, b []string) []string { return union(a, b) })
	for label, was := range j.before.roles {
		if next := j.after.roles[label]; !same(l.included(was.Rights), l.included(next.Rights)) || !same(was.Parents, next.Parents) {
			j.edited = append(j.edited, label)
		}
	}
	floor := l.withoutEndings(j.before)
	if l.turn.RevokeOnly {
		// A revoke-only apply takes away the old role of a move, and does not give the new one.
		floor = l.merge(floor, j.after, intersect)
	}
	for _, key := range everyone(j.before, j.after) {
		had, gets := l.access(j.before, key), l.access(j.after, key)
		if !j.mayHaveGap(key) {
			j.least[key] = intersect(l.access(floor, key), gets)
		}
		switch {
		case l.turn.RevokeOnly && l.Target.Catalog.MaxRoles > 0:
			// A swap that adds no right is made.
			j.most[key] = union(had, where(gets, func(item string) bool { return !isRight(item) && item != signIn }))
		case l.turn.RevokeOnly:
			j.most[key] = had
		case len(intersect(j.edited, j.rolesOf(key))) > 0 && (len(j.edited) > 1 || j.namesDropped() || l.turn.Foreseeable):
			// Where several roles are edited, an order without a gap may have to pass through more.
			// And a role whose removal is blocked in the plan keeps that right, for its new holders too.
			j.most[key] = l.access(j.overlap, key)
		default:
			j.most[key] = union(had, gets)
		}
	}
	return j
}

// Before describes the platform as the apply found it.
func (j *Judge) Before() string { return j.before.String() }

// rolesOf gives every role that someone has before, after or on the way.
func (j *Judge) rolesOf(key string) []string { return j.overlap.reach(j.overlap.accounts[key].Roles) }

// AfterWrite judges the platform in the middle of an apply.
func (j *Judge) AfterWrite() error {
	l, now := j.life, j.life.look()
	if now.twice != "" {
		return breach(Duplicate, "%s exists twice", now.twice)
	}
	for _, key := range everyone(j.before, now) {
		has := l.access(now, key)
		if l.inConflict(has) && !l.inConflict(l.access(j.before, key)) && !l.person(key).deleted {
			return breach(Conflict, "%s holds both of %v", key, l.conflict)
		}
		if extra := minus(has, j.most[key]); len(extra) > 0 {
			return breach(Excess, "%s holds %v", key, extra)
		}
		if lacking := minus(j.least[key], has); len(lacking) > 0 {
			return breach(Gap, "%s lacks %v", key, lacking)
		}
	}
	return nil
}

// AfterApply judges what an apply has left, and whether it was right to fail or not to.
func (j *Judge) AfterApply(failed bool) error {
	l, now := j.life, j.life.look()
	if err := j.AfterWrite(); err != nil {
		return err
	}
	if failed && !l.turn.RevokeOnly && j.breaksPolicy() {
		return nil
	}
	for _, key := range everyone(now) {
		if left := j.endingsLeft(now, key); len(left) > 0 {
			return breach(Ending, "%s still has %v", key, left)
		}
	}
	faults, waiting := l.turn.Refusal != nil || j.namesDropped(), false
	for i := range l.people {
		faults = faults || j.lacksAccount(&l.people[i])
	}
	for _, key := range everyone(j.after, now) {
		faults = faults || j.awaitsSuccessor(now, key)
		waiting = waiting || j.waits(now, key)
	}
	for _, key := range everyone(j.after, now) {
		left := j.left(now, key)
		switch related := j.touchedByFault(key) || faults && len(j.edited) > 0; {
		case left == "":
		case !related:
			return breach(Unfinished, "%s %s", key, left)
		case !failed && !l.turn.RevokeOnly:
			return breach(Exit, "the apply succeeded, but %s %s", key, left)
		}
	}
	switch {
	case failed && !faults:
		return breach(Exit, "the apply failed, and nothing stood in its way")
	case failed || waiting || l.turn.RevokeOnly:
		return nil
	}
	return j.rolesAsDeclared(now)
}

func (j *Judge) endingsLeft(now view, key string) []string {
	l, p, a := j.life, j.life.person(key), now.accounts[key]
	held := slices.Concat(a.Roles, a.Rights, a.Pending)
	switch {
	case j.awaitsSuccessor(now, key):
		return nil
	case !p.leaver(l.today):
		roles, rights := l.ended(p)
		return j.removable(now, key, intersect(held, slices.Concat(roles, rights)))
	}
	byDate := !p.left && !l.Target.Catalog.DisableRemoves
	if a.Invited || a.Enabled && l.disablesLeavers() && (byDate || !l.turn.RevokeOnly) {
		held = append(held, signIn)
	}
	return j.removable(now, key, held)
}

// left says what the apply should have done for someone and has not, or is "".
func (j *Judge) left(now view, key string) string {
	l, p, a, goal := j.life, j.life.person(key), now.accounts[key], j.after.accounts[key]
	// Without exact_members, the offer of an undeclared role stays, as that role itself would.
	offered := where(a.Pending, func(item string) bool { return isRight(item) || l.declares(item) || l.exact })
	if unwanted := minus(offered, l.holdings(j.after, goal)); len(unwanted) > 0 && p.belongs() {
		return fmt.Sprintf("is still offered %v", unwanted)
	}
	if l.turn.RevokeOnly {
		// A request that was turned down is no reason to keep anything. A role that is to be swapped for a larger one stays.
		extra := where(minus(a.Roles, goal.Roles), l.declares)
		if len(extra) > 0 && a.Enabled && len(a.Pending) == 0 && l.Target.Catalog.MaxRoles == 0 && !j.awaitsSuccessor(now, key) {
			return fmt.Sprintf("still holds %v", extra)
		}
		return ""
	}
	has, gets := l.access(now, key), l.access(j.after, key)
	switch {
	case j.waits(now, key), l.mayStayOpen(p) && !a.Enabled:
	case !same(has, gets):
		return fmt.Sprintf("lacks %v and holds %v too many", minus(gets, has), minus(has, gets))
	case a.Enabled && l.needsAccount(p) && l.Target.Catalog.RenamesAccounts && l.provision != schema.ProvisionNone && a.Name != p.account:
		return "is still named " + a.Name
	}
	return ""
}

func (j *Judge) rolesAsDeclared(now view) error {
	l := j.life
	for _, r := range l.roles {
		have, exists := now.roles[r.label]
		holder := Account{Roles: []string{r.label}}
		switch {
		case r.removed && exists:
			return breach(Unfinished, "role %s is still there", r.label)
		case r.deleted || !exists && l.RolesNeedHolders:
		case have.Name != r.name || !same(l.holdings(now, holder), l.holdings(j.after, holder)):
			return breach(Unfinished, "role %s is named %q and gives %v", r.label, have.Name, l.holdings(now, holder))
		}
	}
	return nil
}

// JudgeNoDrift judges the platform when drift has found nothing.
func (l *Life) JudgeNoDrift() error {
	now, declared := l.look(), l.declaredRoles()
	for i := range l.people {
		p := &l.people[i]
		a := now.accounts[p.label]
		if p.leaver(l.today) && (a.Enabled || a.Invited || len(a.Roles)+len(a.Rights)+len(a.Pending) > 0) {
			return breach(NoDrift, "%s has left, but has a way in:\n%s", p.label, now)
		}
		roles, rights := p.given(l.today)
		given := append(l.holdings(declared, Account{Roles: roles, Rights: l.existing(rights)}), signIn)
		if extra := minus(l.access(now, p.label), given); len(extra) > 0 && !p.deleted {
			return breach(NoDrift, "%s holds %v, which the files do not give:\n%s", p.label, extra, now)
		}
	}
	return nil
}

// JudgeEnd judges the platform when every fault is mended and every request answered.
func (l *Life) JudgeEnd() error {
	j := l.Watch()
	for _, key := range everyone(j.after) {
		if has, gets := l.access(j.before, key), l.access(j.after, key); !same(has, gets) {
			return breach(Unfinished, "in the end %s lacks %v and holds %v too many", key, minus(gets, has), minus(has, gets))
		}
	}
	return nil
}
