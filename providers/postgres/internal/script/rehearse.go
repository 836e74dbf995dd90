package script

import (
	"slices"
	"strings"
	"sync"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/schema"
)

// Rehearsal says how a plan is rehearsed.
type Rehearsal struct {
	// AnyOperator goes on as if the operator could do what it can't, for a plan that another account may apply.
	AnyOperator bool
	// Tracing gives each problem its causes.
	Tracing bool
	Budget  LockBudget
}

// Rehearse translates a whole plan, divided into batches, and keeps only the problems and the outcome.
func (s *Script) Rehearse(changes []reconcile.Change, batches [][]reconcile.Change, how Rehearsal) {
	s.rehearsing, s.tracing, s.anyOperator = true, how.Tracing, how.AnyOperator
	for _, batch := range batches {
		for _, t := range s.Transactions(batch, how.Budget) {
			s.Translate(t)
		}
	}
	s.statements = nil
	s.checkInheritChanges()
	s.checkNameClashes(changes)
}

// checkNameClashes refuses to treat a role that others hold as the account of a member who merely has its name.
func (s *Script) checkNameClashes(changes []reconcile.Change) {
	held := sync.OnceValue(s.HeldRoles)
	for i := range changes {
		r := s.ByName[changes[i].Account]
		if r != nil && r != s.Bootstrap() && !r.Has(cluster.CanLogin) && !strings.HasSuffix(r.Comment, cluster.DisabledMark) && held()[r] {
			s.setCause(&changes[i])
			s.addProblem(ProblemKind{
				"name-clash", "A member has the name of a role",
				"members have these names, which are those of roles that others hold and that can't log in: %s",
				"Give each member another account, or the role LOGIN by hand.",
			}, r.Name)
		}
	}
}

// LostPowers lists the powers that the account in use has before a script and not after.
// declaredRoles holds the keys of the roles that the files declare.
func LostPowers(before, after *Script, declaredRoles map[string]bool) (losses []string) {
	login := before.ByName[before.Login]
	lost := func(what string, has func(*Script) bool) {
		if has(before) && !has(after) {
			losses = append(losses, what)
		}
	}
	lost("LOGIN", func(s *Script) bool { return s.CurrentRole(login).Has(cluster.CanLogin) })
	lost("SUPERUSER", func(s *Script) bool { return s.operatorHas(cluster.Superuser) })
	if after.operatorHas(cluster.Superuser) {
		return losses
	}
	lost("its connections", func(s *Script) bool { return s.CurrentRole(login).ConnectionLimit != "0" })
	lost("CREATEROLE", func(s *Script) bool { return s.CurrentRole(s.operator()).Has(cluster.CreateRole) })
	lost("the right to SET ROLE to "+before.User, func(s *Script) bool { return s.mayBecome(s.operator()) })
	for _, db := range before.Databases {
		lost("connect on database "+db.Name, func(s *Script) bool { return s.hasPrivilege(login, db.Object, cluster.ConnectPrivilege) })
	}
	if before.operatorHas(cluster.Superuser) {
		return losses
	}
	owners := map[*cluster.Role]bool{}
	for _, o := range before.Objects {
		owners[after.ownerOf(o)] = true
	}
	fixed := len(losses)
	for _, r := range before.Roles {
		if after.CurrentRole(r).Missing {
			continue
		}
		if owners[r] {
			lost("the privileges of the owner "+r.Name, func(s *Script) bool { return s.hasPrivilegesOf(r) || s.mayBecome(r) })
		}
		if declaredRoles[schema.NamesExact.Key(after.CurrentRole(r).Name)] && (before.Version >= 16 || !after.operatorHas(cluster.CreateRole)) {
			lost("the admin option on "+r.Name, func(s *Script) bool { return s.operatorPowers().administers[r] != nil })
		}
	}
	slices.Sort(losses[fixed:])
	return losses
}
