// Package diff finds the steps that take a target from what it holds to what the
// files want, and lists the access that they leave alone. The steps come in no
// order: it knows nothing of order, swaps or waiting.
package diff

import (
	"slices"
	"sync"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// Result is how the two sides of a pair differ.
type Result struct {
	Steps []change.Step
	// Changes is the memory that the steps point into, one for each.
	Changes []change.Change
	// Pending holds what was asked for already, and awaits its answer or was denied.
	Pending []change.Pending
	// Unmanaged is sorted.
	Unmanaged []change.Unmanaged
	// Diagnostics holds warnings, and errors that block only some steps.
	Diagnostics schema.Diagnostics
	// Contradictions holds errors in the files, after which the steps mean nothing.
	Contradictions schema.Diagnostics
}

// Compare gives the differences of a pair. With retryDenied, a denied request is made again.
func Compare(p *normalise.Pair, retryDenied bool) *Result {
	out := &output{Pair: p, unusableRoles: map[string]*change.Blocker{}}
	out.Changes = make([]change.Change, 0, expectedSteps(p))
	out.Steps = make([]change.Step, 0, cap(out.Changes))
	rights := newRightsDiff(out)
	retiring := findRetiringRoles(out)
	diffRoles(out, rights)
	retiring.delete()
	accounts := &accountDiff{
		output: out, rights: rights, retiring: retiring, retryDenied: retryDenied, unmanagedHolders: map[string][]string{},
		leavers: sync.OnceValue(func() map[string]*schema.Member { return leaversByEmail(p) }),
	}
	accounts.diffAll()
	reportUnmanagedRoles(out, retiring, accounts.unmanagedHolders)
	checkIgnoredRoles(out)

	for i := range out.Steps {
		out.Steps[i].Change = &out.Changes[i]
	}
	slices.SortFunc(out.Unmanaged, compareUnmanaged)
	// A copy, since a pointer into out would keep the pair from being collected.
	return new(out.Result)
}

// expectedSteps counts what the missing accounts and roles will take. A first
// plan is the largest, and growing its list step by step would double its memory.
func expectedSteps(p *normalise.Pair) int {
	if len(p.Want.Accounts) <= len(p.Live.Accounts) {
		return 0
	}
	n := 0
	for _, m := range p.Matches {
		if m.Live == nil && m.Want.Status == state.Live {
			n += 1 + len(m.Want.Assignments) + len(m.Want.Rights)
		}
	}
	for name, want := range p.Want.Roles {
		if p.Live.Roles[name] == nil {
			n += 1 + len(want.Parents) + len(want.Source.Rights)
		}
	}
	return n + n/64
}

// output gathers the result.
type output struct {
	*normalise.Pair
	Result
	// unusableRoles holds the wanted roles that nobody can be given, and that no role can be linked to.
	unusableRoles map[string]*change.Blocker
}

// add records a step. Its reason is put in words, unless the change has better ones.
func (o *output) add(c change.Change, why change.Reason, blocked *change.Blocker) {
	switch {
	case why == change.MemberInactive:
		c.Reason = o.Config.Member(c.Member).WhyInactive(o.At)
	case c.Reason == "":
		c.Reason = why.String()
	}
	if blocked == nil && why == change.NoReason && len(o.unusableRoles) > 0 {
		if blocked = o.unusableRoles[c.Role]; blocked == nil {
			blocked = o.unusableRoles[c.Other]
		}
	}
	o.Changes, o.Steps = append(o.Changes, c), append(o.Steps, change.Step{Why: why, Blocked: blocked})
}

func (o *output) give(c change.Change)                    { o.add(c, change.NoReason, nil) }
func (o *output) take(c change.Change, why change.Reason) { o.add(c, why, nil) }

func (o *output) await(s change.PendingState, c change.Change) {
	o.Pending = append(o.Pending, change.Pending{State: s, Change: c})
}

// note records a diagnostic, and gives the blocker for the steps that it is about.
func (o *output) note(d schema.Diagnostic) *change.Blocker {
	o.Result.Diagnostics = append(o.Result.Diagnostics, d)
	return change.BlockerOf(&d)
}

// holder is a role or an account. Exactly one of the two is named.
type holder struct {
	role, account string
	member        string
}

func accountHolder(a *state.Account) holder {
	h := holder{account: a.Name}
	if a.Member != nil {
		h.member = a.Member.Label
	}
	return h
}

func (h holder) name() string { return h.role + h.account }

func (h holder) change(op change.Op) change.Change {
	return change.Change{Op: op, Role: h.role, Account: h.account, Member: h.member}
}
