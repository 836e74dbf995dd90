package state

import (
	"cmp"
	"slices"
	"time"

	"github.com/rolewright/rolewright/schema"
)

// Wanted gives what a configuration asks of one target at one time.
//
// Rights are complete (see schema.Catalog.Complete) but keep their wildcards, each with what is cut from it.
// Every inactive member who could have an account there has a Disabled one that
// holds nothing. If their name has gone to someone else, it is there only when
// they have an id, and under DistinctName. What has expired is there with the
// status Expired, and what has not started is not there. The zero time leaves all dates aside.
func Wanted(cfg *schema.Config, t *schema.Target, at time.Time) *State {
	s := &State{Roles: make(map[string]*Role, len(t.Roles)), Accounts: make(map[string]*Account, len(cfg.Members))}
	for _, r := range t.Roles {
		s.Roles[r.Name] = wantedRole(r)
	}
	// fromBlocks is room in each account for a role from an assignment block.
	fromBlocks := min(len(cfg.Assignments), 1)
	var inactive []*schema.Member
	for _, m := range cfg.Members {
		if !m.ActiveAt(at) {
			inactive = append(inactive, m)
			continue
		}
		var account *Account
		if _, ok := m.Accounts[t.Name]; ok {
			account = s.accountOf(m, t)
		}
		for i := range m.Roles {
			ref := &m.Roles[i]
			if ref.Role.Target != t {
				continue
			}
			if account == nil {
				account = s.accountOf(m, t)
				account.Assignments = make([]Assignment, 0, len(m.Roles)-i+fromBlocks)
			}
			account.assign(t.Catalog, Assignment{Role: ref.Role.Name, Source: &ref.Range})
		}
	}
	for _, block := range cfg.Assignments {
		if block.Role.Target != t {
			continue
		}
		a := Assignment{Role: block.Role.Name, Options: block.Options, Status: statusAt(block.Expires, at), Source: &block.Range, Block: block}
		for _, m := range block.Members {
			if !block.Covers(m, at) {
				continue
			}
			if account := s.accountOf(m, t); started(block.Starts, at) {
				account.assign(t.Catalog, a)
			}
		}
	}
	s.addGrants(cfg, t, at)
	s.addInactive(inactive, t, at)
	return s
}

func wantedRole(r *schema.Role) *Role {
	role := &Role{Name: r.Name, Description: r.Description, Translations: r.Translations, Source: r}
	if r.Fixed != nil {
		role.Builtin, role.Everyone = r.Fixed.Builtin, r.Fixed.Everyone
	}
	rights := r.Target.Catalog.CompleteWithout(r.Rights, r.Without)
	for i := range rights {
		role.Rights = append(role.Rights, Held{Right: rights[i].Right, Without: rights[i].Without, Source: &rights[i].Range})
	}
	role.Parents = roleNames(r.Inherits)
	for relation, refs := range r.Relations {
		if role.Relations == nil {
			role.Relations = map[string][]string{}
		}
		role.Relations[relation] = roleNames(refs)
	}
	return role
}

func roleNames(refs []schema.RoleRef) []string {
	var names []string
	for _, ref := range refs {
		names = append(names, ref.Role.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// accountOf gives a member's account, which it adds if need be. One without a name is not added.
func (s *State) accountOf(m *schema.Member, t *schema.Target) *Account {
	name := m.Account(t)
	if name == "" {
		if s.Unnamed == nil {
			s.Unnamed = map[*schema.Member]bool{}
		}
		s.Unnamed[m] = true
		return &Account{}
	}
	account := s.Accounts[name]
	if account == nil {
		account = &Account{Name: name, ID: m.IDs[t.Name], Email: m.Email, Member: m}
		s.Accounts[name] = account
	}
	return account
}

func (s *State) addGrants(cfg *schema.Config, t *schema.Target, at time.Time) {
	// The grant that lasts longest comes first, so that it is the one a right is traced to.
	grants := slices.DeleteFunc(slices.Clone(cfg.Grants), func(g *schema.Grant) bool { return g.Target != t || !g.Member.ActiveAt(at) })
	slices.SortStableFunc(grants, func(a, b *schema.Grant) int { return compareExpiry(b.Expires, a.Expires) })
	for _, g := range grants {
		account := s.accountOf(g.Member, t)
		if !started(g.Starts, at) {
			continue
		}
		rights := t.Catalog.CompleteWithout(g.Rights, g.Without)
		for i := range rights {
			account.Rights = append(account.Rights, Held{Right: rights[i].Right, Without: rights[i].Without, Status: statusAt(g.Expires, at), Source: &rights[i].Range, Grant: g})
		}
	}
}

// addInactive leaves alone an account that an active member has: a leaver's
// default name may since have gone to someone else.
func (s *State) addInactive(inactive []*schema.Member, t *schema.Target, at time.Time) {
	if len(inactive) == 0 {
		return
	}
	rule := t.Catalog.AccountNames
	names, ids := make(map[string]bool, len(s.Accounts)), map[string]bool{}
	for name, a := range s.Accounts {
		if names[rule.Key(name)] = true; a.ID != "" {
			ids[a.ID] = true
		}
	}
	// Until a joiner's first day, a name that they share with a leaver is the leaver's.
	for _, leavers := range []bool{true, false} {
		for _, m := range inactive {
			name, id := m.Account(t), m.IDs[t.Name]
			if m.HasLeft(at) != leavers || ids[id] {
				continue
			}
			if name == "" || names[rule.Key(name)] {
				if id == "" {
					continue
				}
				name = DistinctName(cmp.Or(name, m.Label), id)
			}
			if names[rule.Key(name)] = true; id != "" {
				ids[id] = true
			}
			s.Accounts[name] = &Account{Name: name, ID: id, Email: m.Email, Status: Disabled, Member: m}
		}
	}
}

// assign adds an assignment. When several places give one role, the account has all that any of them allows.
func (a *Account) assign(c *schema.Catalog, next Assignment) {
	have := a.Assignment(next.Role)
	if have == nil {
		a.Assignments = append(a.Assignments, next)
		return
	}
	both, options := have.Status == Live && next.Status == Live, have.Options
	if both {
		options = WidestOptions(c, have.Options, next.Options)
	}
	ended := have.Ended
	for _, one := range []*Assignment{have, &next} {
		if one.Status == Expired {
			ended = one.Block
		}
	}
	if compareExpiry(next.Expires(), have.Expires()) > 0 {
		*have = next
	}
	if have.Ended = ended; both {
		have.Options = options
	}
}

// WidestOptions gives the options that allow all that a or b allows.
func WidestOptions(c *schema.Catalog, a, b schema.Options) schema.Options {
	var out schema.Options
	for _, spec := range c.Options {
		x, inA := a[spec.Name]
		y, inB := b[spec.Name]
		var widest schema.Option
		switch {
		case spec.List && inA && inB:
			widest.List = slices.Compact(slices.Sorted(slices.Values(slices.Concat(x.List, y.List))))
		case spec.List:
			continue
		default:
			widest.Flag = x.Flag || y.Flag || spec.Default && (!inA || !inB)
			if widest.Flag == spec.Default {
				continue
			}
		}
		if out == nil {
			out = schema.Options{}
		}
		out[spec.Name] = widest
	}
	return out
}

func started(starts, at time.Time) bool { return at.IsZero() || !at.Before(starts) }

func statusAt(expires, at time.Time) Status {
	if !expires.IsZero() && !at.Before(expires) {
		return Expired
	}
	return Live
}

// compareExpiry orders expiry times, with "never" last.
func compareExpiry(a, b time.Time) int {
	if a.IsZero() || b.IsZero() {
		return b.Compare(a)
	}
	return a.Compare(b)
}
