package policy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

const (
	day = 24 * time.Hour
	// expiringWithin is how long before its end an assignment or a grant is pointed out.
	expiringWithin = 14 * day
	// maxPerCheck bounds the diagnostics of one check on one target. One more counts the rest.
	maxPerCheck = 50
)

// check is one built-in check at work on one target.
type check struct {
	checker  *checker
	code     string
	summary  string
	severity schema.Severity
	target   *schema.Target
	shown    int
	hidden   []string
}

// begin gives nil for a check that is off. Any other must be ended.
func (c *checker) begin(s scope, code string, severity schema.Severity, summary string) *check {
	for _, set := range c.cfg.Checks {
		if set.Code == code {
			severity = set.Severity
		}
	}
	if severity == schema.SeverityOff {
		return nil
	}
	return &check{checker: c, code: code, summary: summary, severity: severity, target: s.target}
}

func (k *check) accepted(r *schema.Role) bool {
	_, ok := r.Accept[k.code]
	return ok
}

// add records a finding about subject. detail is called only if the finding is shown.
func (k *check) add(subject string, at *schema.Range, detail func() string) {
	if k.shown == maxPerCheck {
		k.hidden = append(k.hidden, subject)
		return
	}
	k.shown++
	k.checker.found = append(k.checker.found, schema.Diagnostic{Severity: k.severity, Code: k.code, Summary: k.summary, Detail: detail(), Range: at})
}

func (k *check) end() {
	if len(k.hidden) > 0 {
		k.checker.found = append(k.checker.found, schema.Diagnostic{
			Severity: k.severity, Code: k.code, Summary: k.summary, Range: &k.target.Range,
			Detail: fmt.Sprintf("Target %q has %d of these, and only %d are shown. The others concern %s.",
				k.target.Name, k.shown+len(k.hidden), k.shown, listUpTo(k.hidden, maxNames, func(s string) string { return s })),
		})
	}
}

// howToAccept ends the detail of a finding about a role.
func (k *check) howToAccept() string {
	return fmt.Sprintf(`If that is intended, add accept = { %s = "the reason" } to the role.`, k.code)
}

func (c *checker) escalation(s scope) {
	k := c.begin(s, "escalation", schema.SeverityWarning, "Role can hand out more than it has")
	if k == nil || !slices.ContainsFunc(s.target.Catalog.Relations, func(r *schema.Relation) bool { return r.HandsOut }) {
		return
	}
	defer k.end()
	address := func(name string) string {
		if r := s.state.Roles[name]; r != nil && r.Source != nil {
			return r.Source.Address()
		}
		return strconv.Quote(name)
	}
	for _, r := range s.target.Roles {
		if k.accepted(r) {
			continue
		}
		limit := maxNames
		if k.shown == maxPerCheck {
			limit = 0
		}
		nearest, total := s.Escalations(r.Name, limit)
		if total == 0 {
			continue
		}
		k.add(r.Address(), &r.Range, func() string {
			var b strings.Builder
			fmt.Fprintf(&b, "Members of %s can hand out %s with rights that they lack:", r.Address(), words.Count(total, "role"))
			for _, e := range nearest {
				chain := make([]string, len(e.Chain))
				for i, name := range e.Chain {
					chain[i] = address(name)
				}
				fmt.Fprintf(&b, "\n  %s\n    gives %s", strings.Join(chain, " → "), listUpTo(e.Rights, 2*maxNames, schema.Right.String))
			}
			if total > len(nearest) {
				fmt.Fprintf(&b, "\n  and %d more", total-len(nearest))
			}
			return b.String() + "\n" + k.howToAccept()
		})
	}
}

func (c *checker) ineffectiveRelations(s scope) {
	k := c.begin(s, "ineffective-relation", schema.SeverityWarning, "Relation has no effect")
	if k == nil {
		return
	}
	defer k.end()
	for _, r := range s.target.Roles {
		for _, relation := range s.target.Catalog.Relations {
			refs := r.Relations[relation.Name]
			if len(refs) == 0 || k.accepted(r) || s.RelationWorks(r.Name, relation) {
				continue
			}
			k.add(r.Address(), &refs[0].Range, func() string {
				return fmt.Sprintf("%s has %s, which works only with one of these rights, and it has none of them: %s. Give it one, or drop the relation. %s",
					r.Address(), relation.Name, listUpTo(relation.Needs, 6, schema.Right.String), k.howToAccept())
			})
		}
	}
}

// expiring leaves out a block whose members all keep its role or rights for longer by another.
func (c *checker) expiring(s scope) {
	k := c.begin(s, "expiring", schema.SeverityWarning, "Access expires soon")
	if k == nil {
		return
	}
	defer k.end()
	soon := func(expires time.Time) bool { return expires.After(c.at) && expires.Sub(c.at) <= expiringWithin }
	const advice = "After that, the next apply takes it away. Move expires if it is still needed."
	for _, block := range c.cfg.Assignments {
		if block.Role.Target != s.target || !soon(block.Expires) || k.accepted(block.Role) {
			continue
		}
		var losers []*state.Account
		for _, m := range block.Members {
			if a := s.accountOf(m); a != nil {
				if held := a.Assignment(block.Role.Name); held != nil && held.Expires().Equal(block.Expires) {
					losers = append(losers, a)
				}
			}
		}
		if len(losers) > 0 {
			k.add("assignment "+strconv.Quote(block.Label), &block.Range, func() string {
				sortAccounts(losers)
				return fmt.Sprintf("Assignment %q gives %s to %s %s. %s", block.Label, block.Role.Address(), names(losers), access.Until(block.Expires), advice)
			})
		}
	}
	for _, g := range c.cfg.Grants {
		if g.Target == s.target && soon(g.Expires) && losesRightWhenGrantEnds(s.accountOf(g.Member), g) {
			k.add("grant "+strconv.Quote(g.Label), &g.Range, func() string {
				return fmt.Sprintf("Grant %q gives its rights to %q %s. %s", g.Label, g.Member.Label, access.Until(g.Expires), advice)
			})
		}
	}
}

func (s scope) accountOf(m *schema.Member) *state.Account {
	if a := s.state.Accounts[m.Account(s.target)]; a != nil && a.Member == m && a.Status != state.Disabled {
		return a
	}
	return nil
}

// losesRightWhenGrantEnds reports whether any right of a grant has no longer-lasting grant behind it.
func losesRightWhenGrantEnds(a *state.Account, g *schema.Grant) bool {
	if a == nil {
		return false
	}
	lasting := map[schema.Right]bool{}
	for _, h := range a.Rights {
		if h.Grant == nil || h.Grant.Expires.IsZero() || h.Grant.Expires.After(g.Expires) {
			lasting[h.Right] = true
		}
	}
	return slices.ContainsFunc(a.Rights, func(h state.Held) bool { return h.Grant == g && !lasting[h.Right] })
}

func (c *checker) unusedRoles(s scope) {
	k := c.begin(s, "unused-role", schema.SeverityWarning, "Role is not used")
	unused := map[string]bool{}
	for _, r := range s.target.Roles {
		if r.Fixed == nil {
			unused[r.Name] = true
		}
	}
	if k == nil || len(unused) == 0 {
		return
	}
	defer k.end()
	used := map[string]bool{}
	var use func(role string)
	use = func(role string) {
		if used[role] {
			return
		}
		used[role] = true
		delete(unused, role)
		if r := s.state.Roles[role]; r != nil {
			for _, parent := range r.Parents {
				use(parent)
			}
			for _, relation := range s.target.Catalog.Relations {
				for i := 0; relation.Way != "" && i < len(r.Relations[relation.Name]); i++ {
					use(r.Relations[relation.Name][i])
				}
			}
		}
	}
	for _, r := range s.target.Roles {
		if r.Manage != schema.ManageAll {
			// Someone else fills it, or the block is there to keep it empty.
			use(r.Name)
		}
	}
	for _, a := range s.state.Accounts {
		for i := range a.Assignments {
			if a.Assignments[i].Status == state.Live {
				use(a.Assignments[i].Role)
			}
		}
		if len(unused) == 0 {
			return
		}
	}
	for later := range c.cfg.Later(c.at) {
		if later.Role != nil && later.Role.Target == s.target {
			use(later.Role.Name)
		}
	}
	for _, r := range s.target.Roles {
		if unused[r.Name] && !k.accepted(r) && !owns(r) {
			k.add(r.Address(), &r.Range, func() string {
				return fmt.Sprintf("Nobody holds %s, and no role that is held inherits it. Assign it, or delete it with a removed block. %s", r.Address(), k.howToAccept())
			})
		}
	}
}

// owns reports whether a role owns an object, which is a use even if nobody holds the role.
func owns(r *schema.Role) bool {
	return slices.ContainsFunc(r.Rights, func(right schema.DeclaredRight) bool {
		v := r.Target.Catalog.Value(right.Right)
		return v != nil && v.Owner
	})
}
