package normalise

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/state"
)

// Match is a wanted account, and the live account of that name or nil.
type Match struct{ Want, Live *state.Account }

// LiveAccounts gives the accounts of Live, much faster than its map does.
func (p *Pair) LiveAccounts() iter.Seq[*state.Account] {
	return func(yield func(*state.Account) bool) {
		for i := range p.liveAccounts {
			if !yield(&p.liveAccounts[i]) {
				return
			}
		}
	}
}

// wantedInOrder gives a match for each wanted account, with no live one yet. They are in the order
// of their members, which is how they lie in memory, or by name if some go by another than their member's.
func wantedInOrder(p *Pair) []Match {
	matches := make([]Match, 0, len(p.Want.Accounts))
	for _, m := range p.Config.Members {
		if want := p.Want.Accounts[m.Account(p.Target)]; want != nil && want.Member == m {
			matches = append(matches, Match{Want: want})
		}
	}
	if len(matches) == len(p.Want.Accounts) {
		return matches
	}
	matches = matches[:0]
	for _, want := range p.Want.Accounts {
		matches = append(matches, Match{Want: want})
	}
	slices.SortFunc(matches, func(a, b Match) int { return strings.Compare(a.Want.Name, b.Want.Name) })
	return matches
}

// copyLiveAccounts gives the pair its own live accounts, which share their lists with the
// originals, and matches them by name. Those that are wanted come first, in the same order.
func copyLiveAccounts(p *Pair) {
	rest := maps.Clone(p.Live.Accounts)
	p.liveAccounts, p.Live.Accounts = make([]state.Account, 0, len(rest)), make(map[string]*state.Account, len(rest))
	own := func(name string, original *state.Account) *state.Account {
		p.liveAccounts = append(p.liveAccounts, *original)
		copied := &p.liveAccounts[len(p.liveAccounts)-1]
		p.Live.Accounts[name] = copied
		return copied
	}
	p.Matches = wantedInOrder(p)
	for i, m := range p.Matches {
		if original := rest[m.Want.Name]; original != nil {
			delete(rest, m.Want.Name)
			p.Matches[i].Live = own(m.Want.Name, original)
		}
	}
	for name, original := range rest {
		own(name, original)
	}
}

// matchAgain makes the matches anew, after accounts have changed their names.
func matchAgain(p *Pair) {
	p.Matches = wantedInOrder(p)
	for i, m := range p.Matches {
		p.Matches[i].Live = p.Live.Accounts[m.Want.Name]
	}
}
