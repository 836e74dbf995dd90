package script

import (
	"slices"
	"strings"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
)

// createAndAlterRoles writes what must come before memberships and privileges.
func (s *Script) createAndAlterRoles(changes []*reconcile.Change) {
	s.makeRoomForAccounts(changes)
	for _, c := range changes {
		s.setCause(c)
		switch module := c.Right.Module(); {
		case c.Op == reconcile.CreateAccount:
			s.createRole(c.Account, cluster.CanLogin)
		case c.Op == reconcile.CreateRole && c.Text != nil:
			s.setComment(s.createRole(c.Role, 0), c.Text.Description)
		case c.Op == reconcile.CreateRole:
			s.createRole(c.Role, 0)
		case c.Op == reconcile.UpdateRole:
			s.setComment(s.requireRole(c.Role), c.Text.Description)
		case c.Op == reconcile.RenameRole || c.Op == reconcile.RenameAccount:
			s.renameRole(c.From, c.Role+c.Account)
		case c.Op == reconcile.EnableAccount:
			r := s.requireRole(c.Account)
			s.setAttribute(r, "login", true)
			s.setComment(r, withoutDisabledMark(s.CurrentRole(r).Comment))
		case c.Op == reconcile.Grant && module == cluster.ModuleAttributes:
			s.setAttribute(s.requireRole(c.Role+c.Account), c.Right.Value, true)
		case module == cluster.ModuleLogin:
			s.setLimit(c)
		case cluster.IsSetting(c.Right):
			s.setSetting(c)
		case c.Right == NewPassword:
			s.setPassword(c.Role + c.Account)
		}
	}
}

// makeRoomForAccounts spares a first apply the garbage of lists that grow one account at a time.
func (s *Script) makeRoomForAccounts(changes []*reconcile.Change) {
	n := 0
	for _, c := range changes {
		if c.Op == reconcile.CreateAccount {
			n++
		}
	}
	n += n / 8
	if s.newNames.reserve(n); !s.rehearsing {
		s.statements = slices.Grow(s.statements, n)
	}
}

// restrictAndDropRoles writes what must come last. The account in use is last of all, so that it keeps its powers until then.
func (s *Script) restrictAndDropRoles(changes []*reconcile.Change) {
	for _, own := range []bool{false, true} {
		for _, c := range changes {
			s.setCause(c)
			switch {
			case !WaitsForGrants(c) || own != (c.Role+c.Account == s.User):
			case c.Op == reconcile.DeleteRole:
				s.dropRole(s.requireRole(c.Role))
			case c.Op == reconcile.DisableAccount:
				r := s.requireRole(c.Account)
				s.setComment(r, strings.TrimSpace(withoutDisabledMark(s.CurrentRole(r).Comment)+" "+cluster.DisabledMark))
				s.setAttribute(r, "login", false)
			case c.Right == OpenSession:
				s.endSessions(s.requireRole(c.Account))
			case c.Op == reconcile.Revoke && c.Right.Path == cluster.ModuleAttributes && c.Right.Value != "superuser":
				s.setAttribute(s.requireRole(c.Role+c.Account), c.Right.Value, false)
			}
		}
		for _, c := range changes {
			if c.Op == reconcile.Revoke && c.Right.Path == cluster.ModuleAttributes && c.Right.Value == "superuser" && own == (c.Role+c.Account == s.User) {
				s.setCause(c)
				s.setAttribute(s.requireRole(c.Role+c.Account), c.Right.Value, false)
			}
		}
	}
}

func withoutDisabledMark(comment string) string {
	if before, ok := strings.CutSuffix(comment, cluster.DisabledMark); ok {
		return strings.TrimSuffix(before, " ")
	}
	return comment
}

func (s *Script) checkNameIsFree(name string) {
	if other := s.RoleNamed(name); other != nil {
		kind := "a role"
		if other.Account {
			kind = "an account"
		}
		s.impossible("PostgreSQL has one set of names for roles and accounts, and these are taken: %s", "", name+" (by "+kind+")")
	}
}

func (s *Script) renameRole(from, to string) {
	r := s.requireRole(from)
	if s.RoleNamed(to) != r {
		s.checkNameIsFree(to)
	}
	if r.Name == s.Login || r.Name == s.User {
		s.operatorCannot("rename %s: PostgreSQL lets no session rename its own user, so apply that with another account", from)
	}
	s.alterRole(r, "RENAME TO "+cluster.QuoteName(to))
	s.editRole(r).Name = to
	s.newNames.set(from, nil)
	s.newNames.set(to, r)
}

func (s *Script) createRole(name string, a cluster.Attributes) *cluster.Role {
	s.checkNameIsFree(name)
	if !s.operatorHas(cluster.CreateRole) {
		s.operatorCannot("create %s: that takes the CREATEROLE attribute", name)
	}
	s.created++
	r := &cluster.Role{Name: name, Number: int32(len(s.Roles) + s.created), Attributes: a, Account: a == cluster.CanLogin}
	s.newNames.set(name, r)
	clauses := s.passwordClause(name)
	if r.Account {
		clauses = " LOGIN" + clauses
	}
	if !s.rehearsing {
		s.emit("CREATE ROLE " + cluster.QuoteName(name) + clauses)
	}
	if s.Version >= 16 && !s.operatorHas(cluster.Superuser) {
		s.noteCreator(r)
	}
	return r
}

// noteCreator records the memberships that the server gives the operator in a role that it creates.
func (s *Script) noteCreator(r *cluster.Role) {
	operator, p := s.operator(), s.operatorPowers()
	edited := s.editRole(operator)
	edited.Memberships = append(edited.Memberships, cluster.Membership{Role: r, Grantor: s.Bootstrap(), Options: cluster.OptionMember | cluster.OptionAdmin})
	p.administers[r] = operator
	if s.SelfGrant != 0 {
		edited.Memberships = append(edited.Memberships, cluster.Membership{Role: r, Grantor: operator, Options: s.SelfGrant})
	}
	if s.SelfGrant&cluster.OptionInherit != 0 {
		p.inherited, p.inherits[r] = append(p.inherited, r), true
	}
	p.maySet[r] = s.SelfGrant&cluster.OptionSet != 0
}

func (s *Script) setComment(r *cluster.Role, text string) {
	if s.CurrentRole(r).Comment == text {
		return
	}
	s.checkAlter(r)
	s.editRole(r).Comment = text
	s.emit("COMMENT ON ROLE " + s.sqlName(r) + " IS " + cluster.QuoteText(text))
}

func (s *Script) alterRole(r *cluster.Role, clause string) {
	s.checkAlter(r)
	s.emit("ALTER ROLE " + s.sqlName(r) + " " + clause)
}

func (s *Script) setAttribute(r *cluster.Role, name string, on bool) {
	i := slices.Index(cluster.AttributeNames[:], name)
	if i < 0 {
		s.impossible("there is no attribute %s", "", name)
		return
	}
	a, clause := cluster.Attributes(1)<<i, strings.ToUpper(name)
	if !s.findsNoProblem(func() { s.checkAttribute(r, a, clause); s.checkAlter(r) }) {
		return
	}
	if on {
		s.alterRole(r, clause)
		s.editRole(r).Attributes |= a
	} else {
		s.alterRole(r, strings.TrimPrefix("NO"+clause, "NONO"))
		s.editRole(r).Attributes &^= a
	}
	if a == cluster.NoInherit && s.Version < 16 {
		s.inheritChanged[r] = s.causes
	}
}

// dropRole deletes a role, whose privileges in the managed databases are gone by now.
func (s *Script) dropRole(r *cluster.Role) {
	const code, summary = "role-in-use", "The role can't be deleted"
	role := "role " + escapeFormat(s.sqlName(r))
	for _, o := range s.ownedBy(r) {
		if s.currentObject(o).Owner == r {
			s.addProblem(ProblemKind{code, summary, role + " owns %s", "Give each another owner first, in the files or with REASSIGN OWNED."}, o.Path)
		}
	}
	for _, tie := range s.Ties[r] {
		s.addProblem(ProblemKind{code, summary, role + " %s", "Rolewright does not manage that, so it must be removed by hand first."}, tie)
	}
	s.checkAlter(r)
	s.emit("DROP ROLE " + s.sqlName(r))
	s.editRole(r).Missing = true
	s.newNames.set(s.CurrentRole(r).Name, nil)
}

func (s *Script) ownedBy(r *cluster.Role) []*cluster.Object {
	if s.owned == nil {
		s.owned = map[*cluster.Role][]*cluster.Object{}
		for _, o := range s.Objects {
			if s.Ownable(o) {
				s.owned[o.Owner] = append(s.owned[o.Owner], o)
			}
		}
	}
	return s.owned[r]
}
