package postgres

import (
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// resolveMemberships gives each wanted membership between roles its one
// spelling, and holds all of them to what the server's version can store.
func (r *resolver) resolveMemberships() {
	for _, want := range r.want.Roles {
		if want.Source.Fixed != nil || !definedByFiles(want.Source) {
			continue
		}
		byName, names := linksOf(want)
		want.Parents, want.Relations = nil, nil
		var all []cluster.Options
		for _, other := range names {
			o := byName[other].Options()
			link(want, other, o.Links())
			if all = append(all, o); r.Version < 16 && byName[other] == cluster.LinkManage {
				r.unstorable[want.Name] = r.impossible("server-version", &want.Source.Range, "may_manage needs inherits on PostgreSQL 15",
					"Target %q runs PostgreSQL 15, where the right to grant %q comes only with membership in it. Add it to the inherits of %s, or take it out of may_manage.",
					r.target.Name, other, want.Source.Address())
				all = all[:len(all)-1]
			}
		}
		r.checkMembershipsOn15(want.Name, all, &want.Rights, &want.Source.Range)
	}
	if r.Version < 16 {
		anyNoInherit := slices.ContainsFunc(r.Roles, func(found *cluster.Role) bool { return found.Has(cluster.NoInherit) })
		hasOptions := func(a state.Assignment) bool { return len(a.Options) > 0 }
		for _, want := range r.want.Accounts {
			if anyNoInherit || len(want.Rights) > 0 || slices.ContainsFunc(want.Assignments, hasOptions) {
				r.checkAccountOn15(want)
			}
		}
	}
	r.countAutomaticAdmin()
}

func (r *resolver) checkAccountOn15(want *state.Account) {
	var all []cluster.Options
	for _, a := range want.Assignments {
		if a.Status == state.Live {
			all = append(all, cluster.AssignmentOptions(a.Options))
		}
	}
	r.checkMembershipsOn15(want.Name, all, &want.Rights, &want.Member.Range)
}

// checkMembershipsOn15 notes on 15 what came with 16: SET, and INHERIT for one membership at a time.
func (r *resolver) checkMembershipsOn15(name string, all []cluster.Options, rights *[]state.Held, at *schema.Range) {
	if r.Version >= 16 {
		return
	}
	inAccounts := map[string]cluster.Options{}
	for _, held := range *rights {
		if held.Module() == cluster.ModuleAccount && held.Status == state.Live {
			inAccounts[held.Path] |= cluster.OptionNamed(held.Value)
		}
	}
	for _, o := range inAccounts {
		all = append(all, o)
	}
	if slices.ContainsFunc(all, func(o cluster.Options) bool { return o&cluster.OptionSet == 0 }) {
		r.unstorable[name] = r.unsupported(at, 16, "A membership of "+cluster.QuoteName(name)+" without SET")
	}
	if slices.ContainsFunc(all, func(o cluster.Options) bool { return (o^all[0])&cluster.OptionInherit != 0 }) {
		r.unstorable[name] = r.unsupported(at, 16, "Letting "+cluster.QuoteName(name)+" inherit some of its roles and not others")
	}
	if len(all) == 0 {
		return
	}
	// The memberships' options decide the attribute, so it is not compared by itself.
	isNoInherit := func(held state.Held) bool { return held.Right == cluster.NoInheritRight && held.Status == state.Live }
	if all[0]&cluster.OptionInherit != 0 && slices.ContainsFunc(*rights, isNoInherit) {
		r.unstorable[name] = r.unsupported(at, 16, "Letting "+cluster.QuoteName(name)+" inherit a role although it has noinherit")
		(*rights)[slices.IndexFunc(*rights, isNoInherit)].Impossible = r.unstorable[name]
		return
	}
	*rights = slices.DeleteFunc(*rights, isNoInherit)
	if found := r.existingRole(name); found != nil && found.Has(cluster.NoInherit) {
		live := rightsOf(r.live, found.Name)
		*live = slices.DeleteFunc(*live, isNoInherit)
	}
}

// membershipObstacles blocks every change that gives or alters a membership of someone whose memberships the server can't store.
func (p *provider) membershipObstacles(changes []reconcile.Change) (obstacles []change.Obstacle) {
	for i := 0; i < len(changes) && len(p.unstorable) > 0; i++ {
		c := &changes[i]
		member := c.Account
		switch {
		case c.Op == change.Assign, c.Op == change.UpdateAssignment:
		case c.Op == change.Inherit, c.Op == change.Relate, c.Op == change.Disinherit, c.Op == change.Unrelate:
			// Between roles, a removal may be what takes SET or INHERIT from a membership that stays.
			member = c.Role
		case c.Op == change.Grant && c.Right.Module() == cluster.ModuleAccount:
			member = c.Role + c.Account
		default:
			continue
		}
		if cause := p.unstorable[member]; cause != nil {
			obstacles = append(obstacles, change.Obstacle{Index: i, Why: "PostgreSQL 15 can't store these memberships", Diagnostic: *cause})
		}
	}
	return obstacles
}

// screenRest adds to some obstacles those of the other changes, which must be rehearsed without the first.
func (p *provider) screenRest(changes []reconcile.Change, obstacles []change.Obstacle) []change.Obstacle {
	var rest []reconcile.Change
	var places []int
	for i, next := 0, 0; i < len(changes); i++ {
		if next < len(obstacles) && obstacles[next].Index == i {
			next++
		} else {
			rest, places = append(rest, changes[i]), append(places, i)
		}
	}
	for _, o := range p.Screen(rest) {
		o.Index = places[o.Index]
		obstacles = append(obstacles, o)
	}
	return obstacles
}

// countAutomaticAdmin lets the admin option that the account in use has on the
// roles that it created satisfy the files. It could not grant itself another.
func (r *resolver) countAutomaticAdmin() {
	name := r.User
	if to, renamed := r.renamed[cluster.PathSegment(name)]; renamed {
		name = cluster.LastName(to)
	}
	want, live, user := r.want.Accounts[name], r.live.Accounts[r.User], r.ByName[r.User]
	if want == nil || live == nil {
		return
	}
	for _, m := range user.Memberships {
		if !r.IsAutomatic(user, m) || m.Role.Account {
			continue
		}
		wanted, held := want.Assignment(m.Role.Name), live.Assignment(m.Role.Name)
		if wanted != nil && cluster.AssignmentOptions(wanted.Options)&cluster.OptionAdmin != 0 {
			held.Options = (cluster.AssignmentOptions(held.Options) | cluster.OptionAdmin).Assignment()
		}
	}
}
