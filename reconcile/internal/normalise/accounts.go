package normalise

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// accountMatcher finds each member's account on the platform: by id first, then by name, then by a former name.
type accountMatcher struct {
	*Pair
	keepNames bool
	accounts  *Finder[state.Account]
	// placed holds the members who were found by id.
	placed map[*schema.Member]*state.Account
	// sameID holds the further accounts that have a placed member's id. They count as former accounts.
	sameID map[*schema.Member][]*state.Account
	// moves holds what is to go by another name in the pair, which is done once all are found.
	moves []accountMove
}

// accountMove gives a wanted account, and the live one if that is not nil, a name.
type accountMove struct {
	want, live *state.Account
	name       string
}

// matchAccounts gives each wanted account the name of its live one, and links live accounts to their members.
// An account that is to be renamed goes by its new name on both sides.
func matchAccounts(p *Pair, keepNames bool) {
	copyLiveAccounts(p)
	// From here on, a live account's Member says who has claimed it.
	formerMembers := map[*state.Account]*schema.Member{}
	for live := range p.LiveAccounts() {
		if live.Member != nil {
			formerMembers[live], live.Member = live.Member, nil
		}
	}
	p.RenamedAccounts, p.Unmatched, p.Disputed = map[string]string{}, map[string]*change.Blocker{}, map[string]bool{}
	m := &accountMatcher{
		Pair: p, keepNames: keepNames, placed: map[*schema.Member]*state.Account{},
		sameID:   map[*schema.Member][]*state.Account{},
		accounts: &Finder[state.Account]{rule: p.Target.Catalog.AccountNames, live: p.Live.Accounts, wanted: p.Want.Accounts},
	}
	if actor := m.accounts.Find(p.Live.Actor); actor != nil && p.Live.Actor != "" {
		p.Live.Actor = actor.Name
	}
	m.claimByID()
	var unusual []*state.Account
	for _, match := range p.Matches {
		want, live := match.Want, m.placed[match.Want.Member]
		if live == nil {
			if live = match.Live; live == nil {
				live = m.accounts.Find(want.Name)
			}
			if live != nil && m.isFree(live, want.Member) {
				live.Member = want.Member
			}
		}
		if live == nil && want.ID == "" && want.Member.RenamedFrom == nil {
			continue
		}
		if live == nil || live.Name != want.Name || live.Member != want.Member || want.Member.RenamedFrom != nil || m.sameID[want.Member] != nil {
			unusual = append(unusual, want)
		}
	}
	slices.SortFunc(unusual, func(a, b *state.Account) int { return strings.Compare(a.Name, b.Name) })
	for _, want := range unusual {
		m.place(want)
	}
	var perhapsUnwanted []*state.Account
	for own := range p.LiveAccounts() {
		if own.Member == nil || m.placed[own.Member] != nil {
			perhapsUnwanted = append(perhapsUnwanted, own)
		}
	}
	m.claimTheRest()
	m.move()
	p.Unwanted = slices.DeleteFunc(perhapsUnwanted, func(own *state.Account) bool { return p.Want.Accounts[own.Name] != nil })
	// Offline, the live side keeps the base's members, whose attributes may differ.
	for own, member := range formerMembers {
		own.Member = member
	}
}

// isFree reports whether a live account may be a member's: nobody has claimed it, and it has no other id.
func (m *accountMatcher) isFree(live *state.Account, member *schema.Member) bool {
	id := member.IDs[m.Target.Name]
	return live.Member == nil && (id == "" || live.ID == "" || live.ID == id)
}

func (m *accountMatcher) claimByID() {
	var byID map[string][]*state.Account
	// Where two members have one id, as a rehire's two rows may, the one who is wanted here comes first.
	for _, active := range []bool{true, false} {
		for _, member := range m.Config.Members {
			id := member.IDs[m.Target.Name]
			if id == "" || member.ActiveAt(m.At) != active {
				continue
			}
			if byID == nil {
				byID = map[string][]*state.Account{}
				for _, name := range slices.Sorted(maps.Keys(m.Live.Accounts)) {
					live := m.Live.Accounts[name]
					byID[live.ID] = append(byID[live.ID], live)
				}
			}
			found := slices.DeleteFunc(slices.Clone(byID[id]), func(live *state.Account) bool { return live.Member != nil })
			if len(found) == 0 {
				continue
			}
			// Some platforms let several accounts have one id. Then the name decides.
			live := found[max(0, slices.Index(found, m.accounts.Find(member.Account(m.Target))))]
			live.Member = member
			if m.placed[member] = live; len(found) > 1 {
				m.sameID[member] = found
			}
		}
	}
}

// place deals with a wanted account that was not simply found under its own name.
func (m *accountMatcher) place(want *state.Account) {
	member, named := want.Member, m.accounts.Find(want.Name)
	live := m.placed[member]
	if live == nil && named != nil && named.Member == member {
		live = named
	}
	former := m.formerAccounts(member)
	if want.Status == state.Disabled {
		m.placeInactive(want, live, named, former)
		return
	}
	switch {
	case live != nil && len(former) > 0:
		m.note(schema.Warningf("rename-blocked", &member.Range, "Both the old and the new account exist",
			"Target %q has %q as well as %q for member %q, so nothing is renamed and the old account is undeclared. Close it there, or set provision = \"full\".",
			m.Target.Name, former[0].Name, live.Name, member.Label))
	case len(former) > 1:
		m.refuse(want, former, schema.Errorf("rename-ambiguous", &member.Range, "More than one account to rename",
			"Target %q has both %q and %q, and only one can become %q. Keep one of them in renamed_from.", m.Target.Name, former[0].Name, former[1].Name, want.Name))
		return
	case len(former) == 1:
		live = former[0]
		live.Member = member
	}
	switch {
	case live == nil && named != nil:
		m.refuse(want, []*state.Account{named}, m.nameTaken(want, named))
	case live == nil:
	case m.Target.Catalog.AccountNames.Key(live.Name) == m.Target.Catalog.AccountNames.Key(want.Name):
		m.follow(want, live)
	case named != nil && m.mayRename(want, live):
		m.note(m.nameTaken(want, named))
		m.follow(want, live)
	case m.mayRename(want, live):
		m.RenamedAccounts[want.Name], m.moves = live.Name, append(m.moves, accountMove{want, live, want.Name})
	default:
		if m.follow(want, live); !m.keepNames && !m.Offline {
			m.note(schema.Warningf("account-renamed", &member.Range, "The account has another name",
				"On target %q, the account of member %q is called %q, not %q. Rolewright does not rename it there, and follows it. Give it one name in both places.",
				m.Target.Name, member.Label, live.Name, want.Name))
		}
	}
}

// mayRename reports whether an account may be given the name that the files have for it.
// Where someone else provisions the accounts, an id alone is no reason to: it takes renamed_from.
func (m *accountMatcher) mayRename(want, live *state.Account) bool {
	rule := m.Target.Catalog.AccountNames
	asked := slices.ContainsFunc(want.Member.RenamedFrom[m.Target.Name], func(name string) bool { return rule.Key(name) == rule.Key(live.Name) })
	return m.Target.Catalog.RenamesAccounts && !m.keepNames && (asked || m.Target.Provision != schema.ProvisionNone) &&
		(live.Status == state.Live || live.Status == state.Disabled) && !m.IgnoresAccount(live.Name) && !live.Builtin && !want.Member.LacksEmailFor(m.Target)
}

// placeInactive finds all accounts of a member who is to have none. They are closed under the names that they have.
func (m *accountMatcher) placeInactive(want, live, named *state.Account, former []*state.Account) {
	for _, old := range former {
		old.Member = want.Member
		m.moves = append(m.moves, accountMove{want: want, name: old.Name})
	}
	switch {
	case live != nil:
		m.follow(want, live)
	case named != nil:
		m.moves = append(m.moves, accountMove{want: want, name: distinctName(want)})
		if named.Member == nil && named.Status != state.Disabled {
			// It may be theirs after all, under an id that the files have wrong.
			m.note(m.nameTaken(want, named))
		}
	}
}

func (m *accountMatcher) formerAccounts(member *schema.Member) (former []*state.Account) {
	for _, other := range m.sameID[member] {
		if other.Member == nil && !m.IgnoresAccount(other.Name) {
			former = append(former, other)
		}
	}
	for _, name := range member.RenamedFrom[m.Target.Name] {
		if old := m.accounts.Find(name); old != nil && m.isFree(old, member) && !m.IgnoresAccount(old.Name) && !slices.Contains(former, old) {
			former = append(former, old)
		}
	}
	return former
}

func (m *accountMatcher) follow(want, live *state.Account) {
	m.moves = append(m.moves, accountMove{want: want, name: live.Name})
}

// refuse leaves a wanted account without a live one. The live ones that might be its own are left alone, unless a member has claimed them.
func (m *accountMatcher) refuse(want *state.Account, candidates []*state.Account, d schema.Diagnostic) {
	m.note(d)
	m.Unmatched[distinctName(want)], m.moves = change.BlockerOf(&d), append(m.moves, accountMove{want: want, name: distinctName(want)})
	for _, live := range candidates {
		m.Disputed[live.Name] = live.Member == nil
	}
}

// distinctName keeps a wanted account apart from a live one of its name that is someone else's.
func distinctName(want *state.Account) string {
	if want.ID != "" {
		return state.DistinctName(want.Name, want.ID)
	}
	return want.Name + " (of " + want.Member.Label + ")"
}

func (m *accountMatcher) nameTaken(want, named *state.Account) schema.Diagnostic {
	whose := "another account"
	switch other := named.Member; {
	case other != nil:
		whose = fmt.Sprintf("the account of member %q", other.Label)
	case named.ID != "" && want.ID != "":
		whose = fmt.Sprintf("an account with the id %q, not %q", named.ID, want.ID)
	}
	return schema.Errorf("account-name-taken", &want.Member.Range, "The name belongs to another account",
		"Member %q is to have the account %q on target %q, but that is the name of %s. Rename that account on the platform, or correct the member's account name or id.",
		want.Member.Label, want.Name, m.Target.Name, whose)
}

// claimTheRest links the accounts of members to whom the files give nothing here.
// Someone who has just lost their last role is still that account's person.
func (m *accountMatcher) claimTheRest() {
	if len(m.Want.Accounts) == len(m.Config.Members) {
		return
	}
	for _, member := range m.Config.Members {
		if m.placed[member] != nil {
			continue
		}
		claim := func(name string) bool {
			live := m.accounts.Find(name)
			if live != nil && m.isFree(live, member) && !m.Disputed[live.Name] {
				live.Member = member
			}
			return live != nil && live.Member == member
		}
		if !claim(member.Account(m.Target)) {
			_ = slices.ContainsFunc(member.RenamedFrom[m.Target.Name], claim)
		}
	}
}

func (m *accountMatcher) move() {
	if len(m.moves) == 0 {
		return
	}
	for _, move := range m.moves {
		if m.Want.Accounts[move.want.Name] == move.want {
			delete(m.Want.Accounts, move.want.Name)
		}
		if move.live != nil {
			delete(m.Live.Accounts, move.live.Name)
		}
	}
	actor := m.Live.Actor
	for _, move := range m.moves {
		want := *move.want
		want.Name, m.Want.Accounts[move.name] = move.name, &want
		if live := move.live; live != nil {
			if live.Name == actor {
				m.Live.Actor = move.name
			}
			live.Name, m.Live.Accounts[move.name] = move.name, live
		}
	}
	matchAgain(m.Pair)
}
