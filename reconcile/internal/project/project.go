// Package project works out what a target will hold once some changes are made.
package project

import (
	"maps"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// projection is a live state as it will be after some changes. It shares with
// the live state every role and account that they leave alone.
type projection struct {
	*state.State
	pair *normalise.Pair
	// edits holds the rights that were set (not nil) or taken (nil), by holder and slot.
	edits   map[holder]map[schema.Right]*state.Held
	owners  map[string]holder
	deleted map[string]bool
}

// holder is a role or an account. Exactly one of the two is named.
type holder struct{ role, account string }

// After plays changes on a pair's live state, which has the renames in it already and is not changed.
func After(pair *normalise.Pair, changes []*change.Change) *state.State {
	after := *pair.Live
	after.Roles, after.Accounts = make(map[string]*state.Role, len(pair.Live.Roles)), make(map[string]*state.Account, max(len(pair.Live.Accounts), len(pair.Want.Accounts)))
	maps.Copy(after.Roles, pair.Live.Roles)
	maps.Copy(after.Accounts, pair.Live.Accounts)
	p := projection{State: &after, pair: pair, edits: map[holder]map[schema.Right]*state.Held{}, owners: map[string]holder{}, deleted: map[string]bool{}}
	for _, c := range changes {
		p.play(c)
	}
	p.passOwnership()
	for h, edits := range p.edits {
		rights := p.rights(h)
		*rights = slices.DeleteFunc(slices.Clone(*rights), func(held state.Held) bool {
			_, edited := edits[pair.Slot(held.Right)]
			return edited && !held.Implicit
		})
		kept := len(*rights)
		for _, held := range edits {
			if held != nil {
				*rights = append(*rights, *held)
			}
		}
		slices.SortFunc((*rights)[kept:], func(a, b state.Held) int { return a.Compare(b.Right) })
	}
	maps.DeleteFunc(after.Roles, func(name string, _ *state.Role) bool { return p.deleted[name] })
	return &after
}

func (p *projection) play(c *change.Change) {
	switch c.Op {
	case change.CreateRole:
		p.role(c.Role)
	case change.DeleteRole:
		p.deleted[c.Role] = true
	case change.CreateAccount, change.EnableAccount:
		p.account(c.Account).Status = state.Live
	case change.DisableAccount:
		p.account(c.Account).Status = state.Disabled
	case change.Assign, change.UpdateAssignment, change.SwapRole, change.Unassign:
		p.reassign(c)
	case change.Grant, change.SetLevel, change.Revoke:
		p.editRights(c)
	case change.Inherit, change.Disinherit:
		r := p.role(c.Role)
		r.Parents = relink(r.Parents, c.Other, c.Op == change.Inherit)
	case change.Relate, change.Unrelate:
		r := p.role(c.Role)
		r.Relations[c.Relation] = relink(r.Relations[c.Relation], c.Other, c.Op == change.Relate)
	case change.RenameRole, change.UpdateRole, change.RenameAccount, change.UpdateAccount, change.Withdraw:
	}
}

func relink(roles []string, role string, linked bool) []string {
	if linked {
		return append(roles, role)
	}
	return slices.DeleteFunc(roles, func(other string) bool { return other == role })
}

func (p *projection) reassign(c *change.Change) {
	a := p.account(c.Account)
	a.Assignments = slices.DeleteFunc(a.Assignments, func(held state.Assignment) bool {
		return held.Role == c.Role || c.Op == change.SwapRole && held.Role == c.From
	})
	if c.Op != change.Unassign {
		if p.Roles[c.Role] == nil {
			p.role(c.Role)
		}
		a.Assignments = append(a.Assignments, state.Assignment{Role: c.Role, Options: c.Options})
	}
}

func (p *projection) editRights(c *change.Change) {
	h, pattern := holder{role: c.Role, account: c.Account}, ""
	if len(c.Objects) > 0 {
		pattern = c.Right.Path
	}
	owns := c.Op == change.Grant && p.pair.Value(c.Right).Owner
	for _, right := range c.Rights() {
		if c.Op == change.Revoke {
			p.edit(h, right, nil)
		} else {
			p.edit(h, right, &state.Held{Right: right, Pattern: pattern, Without: c.Without})
		}
		if owns {
			p.owners[right.Path] = h
		}
	}
}

func (p *projection) edit(h holder, right schema.Right, held *state.Held) {
	if p.edits[h] == nil {
		p.edits[h] = map[schema.Right]*state.Held{}
	}
	p.edits[h][p.pair.Slot(right)] = held
}

// passOwnership takes each object that has a new owner from its old one.
func (p *projection) passOwnership() {
	if len(p.owners) == 0 {
		return
	}
	disown := func(h holder, rights []state.Held) {
		gone := func(held state.Held) bool {
			owner, ok := p.owners[held.Path]
			return ok && owner != h && p.pair.Value(held.Right).Owner
		}
		if slices.ContainsFunc(rights, gone) {
			*p.rights(h) = slices.DeleteFunc(slices.Clone(rights), gone)
		}
	}
	for name, r := range p.pair.Live.Roles {
		disown(holder{role: name}, r.Rights)
	}
	for name, a := range p.pair.Live.Accounts {
		disown(holder{account: name}, a.Rights)
	}
}

func (p *projection) rights(h holder) *[]state.Held {
	if h.account != "" {
		return &p.account(h.account).Rights
	}
	return &p.role(h.role).Rights
}

// role returns a copy of a role that the caller may change, all but the elements of its Rights.
func (p *projection) role(name string) *state.Role {
	r := p.Roles[name]
	switch want := p.pair.Want.Roles[name]; {
	case r != nil && r != p.pair.Live.Roles[name]:
		return r
	case r == nil && want != nil && want.Source.Fixed != nil:
		r = want.Clone()
	case r == nil:
		r = &state.Role{Name: name, Relations: map[string][]string{}}
		if want != nil {
			r.Source = want.Source
		}
	default:
		r = r.Clone()
	}
	p.Roles[name] = r
	return r
}

// account returns a copy of an account that the caller may change, all but the elements of its Rights.
func (p *projection) account(name string) *state.Account {
	a := p.Accounts[name]
	switch {
	case a != nil && a != p.pair.Live.Accounts[name]:
		return a
	case a == nil:
		a = &state.Account{Name: name}
		if want := p.pair.Want.Accounts[name]; want != nil {
			a.Member, a.Assignments = want.Member, make([]state.Assignment, 0, len(want.Assignments))
			if !p.pair.NeedsAccount(want) {
				a.Status = state.Guest
			}
		}
	default:
		a = a.Clone()
	}
	p.Accounts[name] = a
	return a
}
