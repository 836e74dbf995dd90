// Package normalise brings what the files want and what a platform holds to one
// spelling, so that later stages compare plain strings. Names take the platform's
// spelling, a role that is to be renamed goes by its new name on both sides, and
// wildcards become the objects that exist.
package normalise

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// Pair is one target's wanted and live states in one spelling. Later stages only read it.
type Pair struct {
	Config *schema.Config
	Target *schema.Target
	// Want and Live share with the states that they were made from whatever did not change.
	// Live roles and accounts are linked to their declarations.
	Want, Live *state.State
	// At is the time for which Want was made.
	At time.Time
	// Offline is true when Live is another configuration and no platform.
	Offline bool
	Objects *Objects
	// RenamedRoles gives, by its new name, the present name of each role that is to be renamed.
	RenamedRoles map[string]string
	// RenamedAccounts is the same for accounts.
	RenamedAccounts map[string]string
	// Matches lists every account of Want. With many accounts it is much faster to go through than that map.
	Matches []Match
	// Unwanted holds the live accounts that have no wanted one.
	Unwanted []*state.Account
	// Unmatched holds the wanted accounts that can neither be found nor made, since their names are in doubt.
	Unmatched map[string]*change.Blocker
	// Disputed holds the live accounts that may or may not be one of those, and that are left alone until that is settled.
	Disputed map[string]bool
	// Ambiguous holds the names of the wanted roles that fit several live ones, and of those live ones.
	Ambiguous map[string]*change.Blocker
	// Diagnostics holds warnings, and errors that block only some changes.
	Diagnostics schema.Diagnostics

	// liveAccounts is the memory that the accounts of Live point into.
	liveAccounts []state.Account
	// sharedNames maps each of several live roles with one name to that name.
	sharedNames map[string]string
	// unlisted holds the roles that are in Live only to define others.
	unlisted map[string]bool
}

// Options says how to normalise.
type Options struct {
	At time.Time
	// KeepNames leaves what has a former name under that name, so that nothing is renamed.
	KeepNames bool
	Offline   bool
	// KeepOpaque leaves the live roles whose definitions the read did not show as they are.
	// Otherwise they are taken to be as declared.
	KeepOpaque bool
}

// States pairs two states, and changes neither.
func States(cfg *schema.Config, t *schema.Target, want, live *state.State, o Options) *Pair {
	p := &Pair{Config: cfg, Target: t, Want: withOwnRoles(want), Live: withOwnRoles(live), At: o.At, Offline: o.Offline}
	p.Want.Accounts = maps.Clone(want.Accounts)
	matchRoles(p, o.KeepNames)
	matchAccounts(p, o.KeepNames)
	expandRights(p)
	if !o.Offline && !o.KeepOpaque {
		fillInRoles(p)
	}
	return p
}

func withOwnRoles(s *state.State) *state.State {
	own := *s
	own.Roles = make(map[string]*state.Role, len(s.Roles))
	for name, r := range s.Roles {
		own.Roles[name] = r.Clone()
	}
	return &own
}

func (p *Pair) note(d schema.Diagnostic) { p.Diagnostics = append(p.Diagnostics, d) }

// IgnoresRole reports whether the target's ignore list covers a role. A block with manage outranks it.
func (p *Pair) IgnoresRole(name string) bool {
	if len(p.Target.Ignore) == 0 || p.manage(name) != schema.ManageAll {
		return false
	}
	shared, isShared := p.sharedNames[name]
	rule := p.Target.Catalog.RoleNames
	return p.Target.Ignores(rule, name) || isShared && p.Target.Ignores(rule, shared)
}

// IgnoresAccount reports whether the target's ignore list covers an account.
func (p *Pair) IgnoresAccount(name string) bool {
	return p.Target.Ignores(p.Target.Catalog.AccountNames, name)
}

// FixedRole gives the catalog's definition of a role, or nil.
func (p *Pair) FixedRole(name string) *schema.FixedRole {
	if r := p.Want.Roles[name]; r != nil {
		return r.Source.Fixed
	}
	return nil
}

// IsAutomatic reports whether the platform assigns a role by itself.
func (p *Pair) IsAutomatic(role string) bool {
	fixed := p.FixedRole(role)
	return fixed != nil && fixed.Automatic
}

func (p *Pair) manage(role string) schema.Manage {
	if r := p.Want.Roles[role]; r != nil {
		return r.Source.Manage
	}
	return schema.ManageAll
}

// IsIgnoredOrAutomatic reports whether ignore covers a role, or the platform assigns it by itself.
func (p *Pair) IsIgnoredOrAutomatic(role string) bool {
	return p.IsAutomatic(role) || p.IgnoresRole(role)
}

// LeavesHolders reports whether a role is never given to an account or taken from one:
// it is ignored or automatic, or someone else fills it.
func (p *Pair) LeavesHolders(role string) bool {
	return p.IsIgnoredOrAutomatic(role) || p.manage(role) == schema.ManageRights
}

// ManagesMembership reports whether a role's holders are those in the files and no others.
func (p *Pair) ManagesMembership(role string) bool {
	r := p.Want.Roles[role]
	return r != nil && (!r.Builtin || r.Source.Declared) && r.Source.Manage != schema.ManageRights
}

// ManagesDefinition reports whether the files, and not the catalog, say what a role gives.
func (p *Pair) ManagesDefinition(role string) bool {
	r := p.Want.Roles[role]
	return r != nil && DefinedByFiles(r.Source)
}

// DefinedByFiles reports whether a role's block says what it gives.
func DefinedByFiles(r *schema.Role) bool {
	return r.Manage != schema.ManageMembers && (r.Fixed == nil || r.Fixed.Everyone && r.Declared)
}

// RoleNames gives, sorted, the names on the platform of the roles with these labels.
func (p *Pair) RoleNames(labels ...string) []string {
	var names []string
	for name, r := range p.Want.Roles {
		if slices.Contains(labels, r.Source.Label) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// NeedsAccount reports whether a wanted account must exist. Where guests can
// hold rights, only a role is a reason to invite someone in.
func (p *Pair) NeedsAccount(want *state.Account) bool {
	if slices.ContainsFunc(want.Assignments, func(a state.Assignment) bool { return a.Status == state.Live }) {
		return true
	}
	_, written := want.Member.Accounts[p.Target.Name]
	return !p.Target.Catalog.Guests && (written || slices.ContainsFunc(want.Rights, func(h state.Held) bool { return h.Status == state.Live }))
}

// Slot gives the place that a right takes among a holder's. The levels of one path share a place.
func (p *Pair) Slot(r schema.Right) schema.Right {
	if p.Target.Catalog.Ordered(r.Path) {
		r.Value = ""
	}
	return r
}

var unlistedValue schema.Value

// Value gives the catalog's entry for a right, or an empty one.
func (p *Pair) Value(r schema.Right) *schema.Value {
	return cmp.Or(p.Target.Catalog.Value(r), &unlistedValue)
}

// Lowers reports whether going from one level to another surely adds no right.
func (p *Pair) Lowers(path, from, to string) bool {
	key := p.Target.Catalog.Key(path)
	return key != nil && key.Includes(cmp.Or(p.Live.BaseLevels[from], from), to)
}

// StoredWith gives a right and all that the platform stores along with it.
func (p *Pair) StoredWith(r schema.Right) []schema.DeclaredRight {
	return p.Target.Catalog.Complete([]schema.DeclaredRight{{Right: r}})
}

// RoleText gives as much of a role's text as the platform stores.
func (p *Pair) RoleText(r *state.Role) *change.RoleText {
	text := &change.RoleText{}
	if p.Target.Catalog.Descriptions {
		text.Description = r.Description
	}
	if p.Target.Catalog.Translations && len(r.Translations) > 0 {
		text.Translations = r.Translations
	}
	return text
}

// GivenRights gives the rights that somebody gave, as against those that the platform brings.
func GivenRights(rights []state.Held) []schema.Right {
	var out []schema.Right
	for _, held := range rights {
		if !held.Implicit && !held.Default && (held.Status == state.Live || held.Status == state.Pending) {
			out = append(out, held.Right)
		}
	}
	return out
}
