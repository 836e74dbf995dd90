package diff

import (
	"slices"
	"strconv"

	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

// CodeIgnoredRole is the code of the check that finds declared holders of ignored roles.
const CodeIgnoredRole = "ignored-role"

// checkIgnoredRoles warns where ignore hides a role that an active member or a declared role holds.
func checkIgnoredRoles(o *output) {
	severity := o.Config.Severity(CodeIgnoredRole, schema.SeverityWarning)
	if len(o.Target.Ignore) == 0 || severity == schema.SeverityOff || o.Offline {
		return
	}
	holders := map[string][]string{}
	for name := range o.Live.Roles {
		if o.IgnoresRole(name) && !o.IsAutomatic(name) {
			holders[name] = nil
		}
	}
	hold := func(role, holder string) {
		if others, ignored := holders[role]; ignored && !slices.Contains(others, holder) {
			holders[role] = append(others, holder)
		}
	}
	for live := range o.LiveAccounts() {
		for i := 0; i < len(live.Assignments) && live.Member != nil && live.Member.ActiveAt(o.At); i++ {
			if held := &live.Assignments[i]; isGiven(held) && !o.IgnoresAccount(live.Name) {
				hold(held.Role, "member "+strconv.Quote(live.Member.Label))
			}
		}
	}
	for name, live := range o.Live.Roles {
		if !o.ManagesDefinition(name) {
			continue
		}
		linked := slices.Clone(live.Parents)
		for _, relation := range o.Target.Catalog.Relations {
			if relation.Membership {
				linked = append(linked, live.Relations[relation.Name]...)
			}
		}
		for _, role := range linked {
			hold(role, "role "+strconv.Quote(name))
		}
	}
	for role, who := range holders {
		if len(who) == 0 {
			continue
		}
		slices.Sort(who)
		d := schema.Warningf(CodeIgnoredRole, &o.Target.Range, "An ignored role has declared holders",
			"On target %q, ignore hides the role %q, so no plan takes it from %s. To decide here who holds it, declare it with manage = \"members\".",
			o.Target.Name, role, words.List(who))
		d.Severity = severity
		o.note(d)
	}
}
