// Package guard finds the plans that are too dangerous to apply unless someone says so.
package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

// leastMassRevoke keeps mass-revoke quiet on a small target, where any removal is a large share.
const leastMassRevoke = 5

// Check gives the guards that some steps trip. after is the state once those are
// made that await nobody: an administrator who is only requested may never be approved.
// unattended is true for a run that only takes away, on a target that Rolewright can write to.
func Check(p *normalise.Pair, steps []change.Step, after *state.State, unattended bool) []change.Guard {
	mayTake := func(s change.Step) bool {
		return s.Op.Effect() != change.Adds || s.Op == change.Grant && p.Value(s.Right).Owner
	}
	if !slices.ContainsFunc(steps, mayTake) {
		return nil
	}
	var guards []change.Guard
	trip := func(name change.GuardName, messages []string) {
		for _, message := range messages {
			guards = append(guards, change.Guard{Name: name, Target: p.Target.Name, Message: message})
		}
	}
	trip(change.MassRevoke, massRevoke(p, steps))
	trip(change.Irreversible, irreversible(p, steps))
	trip(change.Lockout, lockout(p, after, unattended))
	return guards
}

func massRevoke(p *normalise.Pair, steps []change.Step) (messages []string) {
	var assignments, accounts, lostAssignments, lostAccounts, undeclared int
	for a := range p.LiveAccounts() {
		if p.IgnoresAccount(a.Name) {
			continue
		}
		if a.Status == state.Live {
			accounts++
		}
		for i := range a.Assignments {
			if held := &a.Assignments[i]; held.Status == state.Live && !held.Implicit && !p.LeavesHolders(held.Role) {
				assignments++
			}
		}
	}
	for _, s := range steps {
		switch {
		case s.Op == change.Unassign && s.Why != change.Expired:
			lostAssignments++
		case s.Op == change.DisableAccount:
			lostAccounts++
		default:
			continue
		}
		if s.Member == "" {
			undeclared++
		}
	}
	hint := ""
	if !p.Offline && 2*undeclared > lostAssignments+lostAccounts {
		hint = fmt.Sprintf(" If this is a first run, \"rolewright import %s\" writes what the target holds into the files.", p.Target.Name)
	}
	check := func(lost, of int, what string) {
		if lost >= leastMassRevoke && float64(lost) > p.Target.MaxRevoke*float64(of)+1e-9 {
			messages = append(messages, fmt.Sprintf("%d of %d %s (%.0f%%), and the limit is %s.%s",
				lost, of, what, 100*float64(lost)/float64(of), words.Percent(p.Target.MaxRevoke), hint))
		}
	}
	check(lostAssignments, assignments, "assignments would be removed")
	check(lostAccounts, accounts, "accounts would be disabled")
	return messages
}

func irreversible(p *normalise.Pair, steps []change.Step) (messages []string) {
	catalog := p.Target.Catalog
	var roles, accounts []string
	for _, s := range steps {
		switch {
		case s.Op == change.DeleteRole && s.Why == change.UndeclaredRole:
			roles = append(roles, s.Role)
		case s.Op == change.DisableAccount && catalog.DisableRemoves:
			accounts = append(accounts, s.Account)
		}
	}
	slices.Sort(roles)
	slices.Sort(accounts)
	if len(roles) > 0 {
		messages = append(messages, fmt.Sprintf("%s that no removed block names would be deleted: %s.", words.Count(len(roles), "role"), words.List(roles)))
	}
	if len(accounts) > 0 {
		messages = append(messages, fmt.Sprintf("%s would be removed from %s, which has no way to only disable one: %s.",
			words.Count(len(accounts), "account"), cmp.Or(catalog.Title, "the platform"), words.List(accounts)))
	}
	return messages
}

func lockout(p *normalise.Pair, after *state.State, unattended bool) (messages []string) {
	actor := p.Live.Actor
	if was := p.Live.Accounts[actor]; was != nil && was.Status == state.Live && after.Accounts[actor].Status != state.Live {
		messages, actor = append(messages, fmt.Sprintf("The account in use, %s, would be disabled.", actor)), ""
	}
	now, then := access.New(p.Target, p.Live).AtOnce(), access.New(p.Target, after).AtOnce()
	kinds := p.Target.Catalog.Administrators
	remains := func(kind *schema.Administrator) bool { return len(p.Administrator(kind).In(then, after)) > 0 }
	for _, kind := range kinds {
		title, admin := cmp.Or(kind.Title, kind.Label), p.Administrator(kind)
		if kind.NeededToApply && admin.Is(now, p.Live.Accounts[actor]) && !admin.Is(then, after.Accounts[actor]) {
			messages = append(messages, fmt.Sprintf("The account in use, %s, would lose what it needs to manage the target (%s).", actor, title))
		}
		// Otherwise whoever gave themselves such a role by hand would stop every unattended run, and keep it.
		dispensable := unattended && slices.ContainsFunc(kinds, remains) && len(admin.In(access.New(p.Target, p.Want).AtOnce(), p.Want)) == 0
		if dispensable || remains(kind) {
			continue
		}
		if last := admin.In(now, p.Live); len(last) > 0 {
			messages = append(messages, fmt.Sprintf("The last administrator (%s) would go: %s. Give it to someone else first.", title, words.List(last)))
		}
	}
	return messages
}
