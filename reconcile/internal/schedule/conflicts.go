package schedule

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

// person is one human across targets: a member, or else whoever has an account of some name.
// The two never merge, even if a member's label is that name.
type person struct {
	member   *schema.Member
	stranger string
}

func personOf(a *state.Account) person {
	if a.Member != nil {
		return person{member: a.Member}
	}
	return person{stranger: a.Name}
}

func (p person) name() string {
	if p.member != nil {
		return p.member.Label
	}
	return p.stranger
}

// side is one term of a conflict, on its target.
type side struct {
	*transit
	written schema.Term
	term    normalise.Term
	// accounts gives each person's account on that target.
	accounts map[person]string
}

func before(t *transit) moment { return t.before }
func both(t *transit) moment   { return t.both }
func after(t *transit) moment  { return t.after }
func wanted(t *transit) moment { return t.wanted }

// holdsAll reports whether a person holds every side at one moment.
func holdsAll(sides []side, who person, when func(*transit) moment) bool {
	for _, s := range sides {
		if account, ok := s.accounts[who]; !ok || !when(s.transit).holds(account, s.term) {
			return false
		}
	}
	return true
}

// separateConflicts keeps anyone from holding a conflicting set on the way.
// Gains normally run before removals, so for a moment a member holds both the
// old and the new. Where that would break a conflict policy, the removals that
// matter are marked First, on every target, and the gains need them.
// It gives a finding for each conflict that no order avoids.
func separateConflicts(policies []*schema.Policy, drafts []*draft) (found schema.Diagnostics) {
	adds := func(d *draft) bool { return d.has(func(n *node) bool { return !n.removes() }) }
	if !slices.ContainsFunc(policies, func(p *schema.Policy) bool { return len(p.Conflict) > 0 }) || !slices.ContainsFunc(drafts, adds) {
		return nil
	}
	targets := map[*schema.Target]side{}
	for _, d := range drafts {
		s := side{transit: newTransit(d, change.Requested), accounts: map[person]string{}}
		for _, name := range slices.Sorted(maps.Keys(s.both.Accounts)) {
			s.accounts[personOf(s.both.Accounts[name])] = name
		}
		targets[d.Target] = s
	}
	for _, p := range policies {
		var sides []side
		var unseen schema.Term
		for _, term := range p.Conflict {
			s, inRun := targets[term.Target]
			if !inRun {
				unseen = term
				continue
			}
			if s.written, s.term = term, s.PolicyTerm(term); p.AtOnce {
				s.transit = s.atOnce()
			}
			sides = append(sides, s)
		}
		switch {
		case len(sides) == 0:
		case unseen.Target != nil:
			found = append(found, halfSeenConflict(p, sides, unseen)...)
		default:
			found = append(found, separateAll(p, sides)...)
		}
	}
	for _, d := range drafts {
		settleFirstSteps(d)
	}
	return found
}

// holders gives, sorted, those whom a policy applies to and who hold all its sides at one moment.
func holders(p *schema.Policy, sides []side, when func(*transit) moment) (people []person) {
	for who := range sides[0].accounts {
		if !slices.Contains(p.Except, who.member) && holdsAll(sides, who, when) {
			people = append(people, who)
		}
	}
	slices.SortFunc(people, func(a, b person) int {
		return cmp.Or(cmp.Compare(a.name(), b.name()), cmp.Compare(a.stranger, b.stranger))
	})
	return people
}

func separateAll(p *schema.Policy, sides []side) schema.Diagnostics {
	var lasting []person
	for _, who := range holders(p, sides, both) {
		switch {
		case !holdsAll(sides, who, after):
			separate(p, sides, who)
		case who.member != nil && !holdsAll(sides, who, before) && !holdsAll(sides, who, wanted):
			lasting = append(lasting, who)
		}
	}
	if len(lasting) == 0 {
		return nil
	}
	return schema.Diagnostics{lastingConflict(p, sides, lasting)}
}

// separate marks the steps that one policy orders for one person.
func separate(p *schema.Policy, sides []side, who person) {
	var removals, gains []placed
	for _, s := range sides {
		account := s.accounts[who]
		if !s.after.holds(account, s.term) {
			for _, n := range s.removalsOf(account, s.term) {
				removals = append(removals, placed{s.draft, n})
			}
		}
		if !s.before.holds(account, s.term) {
			for _, n := range s.gainsOf(account, s.term) {
				gains = append(gains, placed{s.draft, n})
			}
		}
	}
	if len(gains) == 1 && !gains[0].Target.Provider.SwapsInSteps {
		// A swap that is the only gain takes its own old role away in the same moment.
		removals = slices.DeleteFunc(removals, func(r placed) bool { return r == gains[0] })
	}
	if len(removals) == 0 {
		return
	}
	for _, r := range removals {
		r.edit().First, r.edit().Policy = true, cmp.Or(r.Policy, p.Label)
	}
	for _, g := range gains {
		g.edit().Policy = cmp.Or(g.Policy, p.Label)
		g.conflictNeeds[g.node] = append(g.conflictNeeds[g.node], removals...)
	}
}

// settleFirstSteps makes the First steps valid on their own: it splits the swaps
// that can't run so early, and brings along what the others rely on.
func settleFirstSteps(d *draft) {
	type group struct {
		*holder
		phase
	}
	latest := map[group]*node{}
	for _, n := range d.nodes {
		if n.First && n.Op == change.SwapRole && (d.conflictNeeds[n] != nil || !d.HasRole(n.Role) || d.Target.Catalog.Approval != nil) {
			old := splitSwap(n)
			n.First, old.edit().First, old.edit().Policy = false, true, n.Policy
		} else if n.Op == change.SwapRole && n.Why.IsEnding() && d.conflictNeeds[n] != nil {
			// The ending can't wait for the removals, and the new role must.
			splitSwap(n)
		}
	}
	emptyBeforeRemoving(d)
	for _, n := range d.nodes {
		g := group{n.holder, n.phase}
		if other := latest[g]; n.First && (other == nil || n.rank > other.rank || n.rank == other.rank && n.Policy < other.Policy) {
			latest[g] = n
		}
	}
	for _, n := range d.nodes {
		if first := latest[group{n.holder, n.phase}]; first != nil && !n.First && n.rank < first.rank {
			n.edit().First, n.edit().Policy = true, first.Policy
		}
		switch {
		case len(latest) > 0 && n.phase <= phaseWithdraw:
			n.edit().First = true
		case d.manual && n.Policy != "" && !n.First && n.After == "":
			n.edit().After = AfterConflict(n.Policy)
		}
		if n.First {
			n.round = roundFirst
		}
	}
}

// emptyBeforeRemoving brings an account's other removals along with a First step that
// removes the account itself. Afterwards the platform would not know whom they are about.
func emptyBeforeRemoving(d *draft) {
	if !d.Target.Catalog.DisableRemoves {
		return
	}
	for _, h := range d.accounts {
		if disable := h.find(change.DisableAccount); disable != nil && disable.First {
			for _, n := range h.filter((*node).removes) {
				n.edit().First, n.edit().Policy = true, cmp.Or(n.Policy, disable.Policy)
			}
		}
	}
}

// AfterConflict words what a gain waits for under a conflict policy.
func AfterConflict(policy string) string {
	return fmt.Sprintf("the removals that policy %q calls for are done", policy)
}

func names(people []person) []string {
	out := make([]string, len(people))
	for i, who := range people {
		out[i] = who.name()
	}
	return out
}

// halfSeenConflict warns of members who gain one side of a conflict whose other
// side is on a target outside this run, where they may still hold it.
func halfSeenConflict(p *schema.Policy, seen []side, unseen schema.Term) schema.Diagnostics {
	gainers := slices.DeleteFunc(holders(p, seen, after), func(who person) bool { return holdsAll(seen, who, before) })
	if len(gainers) == 0 {
		return nil
	}
	return schema.Diagnostics{schema.Warningf("policy-unchecked", &p.Range, fmt.Sprintf("Policy %q is checked only against the files", p.Label),
		"This plan gives %s to %s. It does not cover target %q, so it can't tell whether they hold %s there. Plan both targets together to be sure.",
		seen[0].written, words.List(names(gainers)), unseen.Target.Name, unseen)}
}

// lastingConflict describes members whom the files alone give no conflict, but
// who would come to hold one together with access that the files do not manage.
func lastingConflict(p *schema.Policy, sides []side, members []person) schema.Diagnostic {
	detail := fmt.Sprintf("With access that the files do not manage, member %q would come to hold what nobody may hold together:", members[0].name())
	for _, s := range sides {
		detail += "\n  " + s.written.String()
		for _, path := range s.after.Paths(s.after.Accounts[s.accounts[members[0]]], s.written) {
			detail += "\n    via " + path.String()
		}
	}
	if len(members) > 1 {
		detail += "\nSo would " + words.List(names(members[1:])) + "."
	}
	d := schema.Errorf("conflict", &p.Range, fmt.Sprintf("The plan would break policy %q", p.Label),
		"%s\nTake the unmanaged access away first, or declare it so that apply does.", detail)
	d.Severity = p.Severity
	return d
}
