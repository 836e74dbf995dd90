package diff

import (
	"maps"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

// CodeMissingAccount is the code of a member's account that does not exist and may not be created.
const CodeMissingAccount = "missing-account"

var missingAccount = &change.Blocker{Code: CodeMissingAccount, Why: "the account does not exist"}

// accountDiff compares accounts and what they hold.
type accountDiff struct {
	*output
	rights      *rightsDiff
	retiring    *retiringRoles
	retryDenied bool

	// leavers gives those who have left, by email.
	leavers func() map[string]*schema.Member

	missing []*state.Account
	// anyNameMissing is true once a member's account was needed and had no name to go by.
	anyNameMissing bool
	// staying names the accounts that are offboarded now and stay open, and abandoned
	// those that belong to no member, lose their declared roles and stay open.
	staying, abandoned []string
	// unmanagedHolders lists the accounts that hold each role which is outside the files.
	unmanagedHolders map[string][]string
}

func (d *accountDiff) diffAll() {
	d.noteUnnamed()
	for _, m := range d.Matches {
		name, want, live := m.Want.Name, m.Want, m.Live
		if live != nil {
			d.reportLeaverDeclaredTwice(live)
		}
		switch {
		case d.isLeftAlone(want):
		case want.Status != state.Disabled && !d.IgnoresAccount(name):
			d.diffActive(want, live)
		case want.Status != state.Disabled || live == nil:
		case d.IgnoresAccount(name):
			d.reportLeaver(live, false)
		default:
			d.offboard(want, live)
		}
	}
	for _, live := range d.Unwanted {
		name := live.Name
		switch d.reportLeaverDeclaredTwice(live); {
		case d.isLeftAlone(live):
		case d.IgnoresAccount(name) || d.Disputed[name]:
			d.reportLeaversEmail(live)
		case live.Member != nil && !d.Offline && !live.Member.ActiveAt(d.At):
			// The member's own name has gone to someone else, and this account has a former one.
			d.offboard(&state.Account{Name: name, Status: state.Disabled, Member: live.Member}, live)
		default:
			d.diffUndeclared(live)
		}
	}
	d.noteMissing()
	d.noteStaying()
}

var noAccount = &state.Account{Status: state.Lapsed}

// diffActive compares an active member's account. live may be nil.
func (d *accountDiff) diffActive(want, live *state.Account) {
	if live == nil {
		live = noAccount
	}
	h, first := accountHolder(want), len(d.Steps)
	blocked := d.Unmatched[want.Name]
	if live == noAccount && want.Member.LacksEmailFor(d.Target) && d.NeedsAccount(want) {
		blocked = d.refuseMissingEmail(want.Member)
	}
	if from, renamed := d.RenamedAccounts[want.Name]; renamed {
		rename := h.change(change.RenameAccount)
		rename.From = from
		d.give(rename)
	}
	if live.Status != state.Live && d.NeedsAccount(want) && !d.createOrEnable(h, want, live) && blocked == nil {
		d.missing, blocked = append(d.missing, want), missingAccount
	}
	d.diffProfile(h, want, live)
	d.diffAssignments(h, want, live)
	d.rights.diff(h, want, live.Rights, change.NotGranted)
	for i := first; blocked != nil && i < len(d.Steps); i++ {
		if s := &d.Steps[i]; s.Why == change.NoReason {
			s.Blocked = blocked
		}
	}
}

// diffProfile brings up to date the details that the files give, where Rolewright provisions the accounts.
func (d *accountDiff) diffProfile(h holder, want, live *state.Account) {
	if len(want.Profile) == 0 || d.Target.Provision == schema.ProvisionNone || live.Status != state.Live && live.Status != state.Disabled {
		return
	}
	update := h.change(change.UpdateAccount)
	update.Profile = maps.Clone(want.Profile)
	maps.DeleteFunc(update.Profile, func(name, value string) bool {
		return schema.NamesExact.Key(live.Profile[name]) == schema.NamesExact.Key(value)
	})
	if len(update.Profile) > 0 {
		d.give(update)
	}
}

// createOrEnable creates or enables an account that is needed. It reports false when the account is missing and may not be created.
func (d *accountDiff) createOrEnable(h holder, want, live *state.Account) bool {
	provisions := d.Target.Provision != schema.ProvisionNone
	create := h.change(change.CreateAccount)
	create.Email = want.Email
	switch {
	case live.Status == state.Pending:
		d.await(change.Requested, create)
	case live.Status == state.Disabled && keptDisabled(want):
	case live.Status == state.Disabled && provisions:
		d.give(h.change(change.EnableAccount))
	case d.Offline && !provisions:
	case live.Status == state.Disabled:
		d.note(schema.Warningf("disabled-account", &want.Member.Range, "The account is disabled",
			"The account %q of member %q is disabled on target %q, so its roles give nothing. Enable it there, or set provision = \"create\".",
			want.Name, want.Member.Label, d.Target.Name))
		d.report(change.Unmanaged{Kind: change.UnmanagedOther, Name: want.Name, Detail: "is disabled, though its member is active"})
	case !provisions:
		return false
	default:
		d.give(create)
	}
	return true
}

// keptDisabled reports whether all that an account is to hold comes from blocks with
// keep_disabled. An expired block gives nothing, so it is no reason to enable the account.
func keptDisabled(want *state.Account) bool {
	kept := false
	for _, a := range want.Assignments {
		keeps := a.Block != nil && a.Block.KeepDisabled
		if a.Status == state.Live && !keeps {
			return false
		}
		kept = kept || keeps
	}
	for _, h := range want.Rights {
		keeps := h.Grant != nil && h.Grant.KeepDisabled
		if h.Status == state.Live && !keeps {
			return false
		}
		kept = kept || keeps
	}
	return kept
}

// offboard takes all from an inactive member.
func (d *accountDiff) offboard(want, live *state.Account) {
	h, first := accountHolder(want), len(d.Steps)
	for i := range live.Assignments {
		if held := &live.Assignments[i]; !held.Implicit && !d.LeavesHolders(held.Role) {
			d.unassign(h, held, change.MemberInactive, "")
			d.noteIfUnmanaged(live, held)
		}
	}
	d.rights.diff(h, want, live.Rights, change.MemberInactive)
	closing := d.Target.Provision == schema.ProvisionFull || d.Target.Provision == d.provisionThatDisables() || live.Status == state.Pending
	switch {
	case closing:
		d.closeAccount(h, live, change.MemberInactive)
	case live.Status == state.Live && len(d.Steps) > first:
		d.staying = append(d.staying, live.Name)
	}
	d.reportLeaver(live, closing && (live.Status == state.Live || live.Status == state.Pending))
}

// provisionThatDisables gives the least value of provision under which an inactive member's account is disabled.
func (o *output) provisionThatDisables() schema.Provision {
	if o.Target.Catalog.DisableRemoves {
		return schema.ProvisionFull
	}
	return schema.ProvisionCreate
}

// diffUndeclared takes from an account that the files give nothing the roles that they do
// manage, or with exact_members all that a member's account holds. It reports the rest.
func (d *accountDiff) diffUndeclared(live *state.Account) {
	h, why := accountHolder(live), change.NoMember
	declared := live.Member != nil && d.Config.Member(h.member) != nil
	if declared {
		why = change.NotAssigned
	}
	protected := live.Name == d.Live.Actor || live.Builtin
	spared, exact := protected && live.Member == nil, declared && d.Target.ExactMembers && !live.Builtin
	first, left := len(d.Steps), change.Unmanaged{Kind: change.UnmanagedAccount, Name: live.Name}
	for i := range live.Assignments {
		switch held := &live.Assignments[i]; {
		case held.Implicit || d.LeavesHolders(held.Role):
		case d.retiring.deletes(held.Role) || d.retiring.has(held.Role) && !spared:
			d.unassign(h, held, d.retiring.holdersReason(held.Role), "")
		case d.ManagesMembership(held.Role) && !spared || exact:
			d.unassign(h, held, why, "")
		case !protected && d.noteIfUnmanaged(live, held):
			left.Roles = append(left.Roles, held.Role)
		}
	}
	taken := len(d.Steps) - first
	switch {
	case exact:
		d.rights.diff(h, noAccount, live.Rights, change.NotGranted)
	case live.Unwanted != "" && !protected:
		d.rights.diff(h, noAccount, live.Rights, change.NotGranted)
		for i := first + taken; i < len(d.Changes); i++ {
			d.Changes[i].Reason = live.Unwanted
		}
	case !protected:
		left.Rights = normalise.GivenRights(live.Rights)
	}

	first = len(d.Steps)
	switch emptyInvitation := live.Status == state.Pending && taken > 0 && taken == len(live.Assignments); {
	case protected:
	case d.Target.Provision == schema.ProvisionFull:
		d.closeAccount(h, live, change.UndeclaredAccount)
	case d.Target.Provision == schema.ProvisionCreate && emptyInvitation:
		d.closeAccount(h, live, why)
	}
	if staysOpen := len(d.Steps) == first; staysOpen {
		d.reportLeaversEmail(live)
		nobodys := live.Status == state.Live && !declared && !protected
		if nobodys && taken > 0 {
			d.abandoned = append(d.abandoned, live.Name)
		}
		if nobodys && d.Target.Catalog.SignInIsAccess && !d.Offline {
			left.Detail = "it can sign in, and no member has it"
		}
	}
	if !protected && (len(left.Roles)+len(left.Rights) > 0 || left.Detail != "") {
		d.report(left)
	}
}

// closeAccount disables an account, or withdraws its invitation.
func (d *accountDiff) closeAccount(h holder, live *state.Account, why change.Reason) {
	switch live.Status {
	case state.Live:
		d.take(h.change(change.DisableAccount), why)
	case state.Pending:
		d.take(h.change(change.Withdraw), why)
	default:
	}
}

func (d *accountDiff) noteMissing() {
	if len(d.missing) == 0 {
		return
	}
	slices.SortFunc(d.missing, func(a, b *state.Account) int { return strings.Compare(a.Member.Label, b.Member.Label) })
	const advice = `Create it there, name the right one under accounts, or set provision = "create".`
	names, shown := slices.Sorted(maps.Keys(d.Live.Accounts)), min(len(d.missing), words.MostListed)
	for _, a := range d.missing[:shown] {
		d.note(schema.Errorf(CodeMissingAccount, &a.Member.Range, "Missing account",
			"Member %q has no account %q on target %q.%s %s", a.Member.Label, a.Name, d.Target.Name, schema.DidYouMean(a.Name, names), advice))
	}
	var rest []string
	for _, a := range d.missing[shown:] {
		rest = append(rest, a.Member.Label)
	}
	if len(rest) > 0 {
		d.note(schema.Errorf(CodeMissingAccount, &d.Target.Range, "More missing accounts", "Target %q also has no account for %s.", d.Target.Name, words.List(rest)))
	}
}
