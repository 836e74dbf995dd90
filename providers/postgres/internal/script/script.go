// Package script turns changes into the SQL that makes them. It sends nothing.
//
// A Script starts from a cluster as it was read, and follows what each statement will do to it,
// since that decides the later statements. A batch of changes is first divided by Transactions.
// Translate then gives the statements of one, and EndTrial says whether the server took them.
//
// The operator is the account in use. What it has no power to do, or what PostgreSQL can't do at
// all, is a Problem. Rehearse finds those for a whole plan, before anything is written.
package script

import (
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
)

// Script turns changes into SQL. It records the effect of each statement in copies, and leaves
// the read untouched. Those edits are provisional until EndTrial says whether the server took them.
type Script struct {
	*cluster.Cluster
	// editedRoles and editedObjects hold the changed copies of roles and objects. The read's
	// own pointers go on standing for each role and object.
	editedRoles   overlay[*cluster.Role, *cluster.Role]
	editedObjects overlay[*cluster.Object, *cluster.Object]
	// created counts the roles that were created, and createdBeforeTrial those of earlier trials.
	created, createdBeforeTrial int
	// newNames holds the roles that were created or renamed, and nil under a name that was given up.
	newNames overlay[string, *cluster.Role]
	links    overlay[edge, cluster.Links]
	defaults map[cluster.DefaultsKey]*cluster.Object
	// granted lists, by role and grantor, the members. It is made when first needed.
	granted map[edge][]*cluster.Role
	// owned lists what each role owned when it was read. It is made when first needed.
	owned map[*cluster.Role][]*cluster.Object
	// dropping holds the roles that the batch under way drops, each with its change.
	dropping map[*cluster.Role]*reconcile.Change
	// inheritChanged holds the roles whose INHERIT attribute was changed, on 15, with the causes.
	inheritChanged map[*cluster.Role][]Cause
	powers         *powers
	// passwords holds the declared ones, by the key of their role or account.
	passwords map[string]Password

	// anyOperator makes the script go on as if the operator could do what it
	// can't, for a plan that another account may apply.
	anyOperator bool
	// rehearsing is true when no statement will be sent. The most numerous are then not written.
	rehearsing bool
	// tracing gives every statement and problem its causes, and so joins no
	// statements. It is slower, and used only once something has gone wrong.
	tracing bool
	// causes are those of the statements and problems that come next.
	causes []Cause

	statements []Statement
	// Problems holds those found since the last trial ended.
	Problems []Problem
}

// Cause is a change, or one object of it, for whose sake something is done.
type Cause struct {
	Change *reconcile.Change
	// Object is one of the change's Objects, or "" for the whole change.
	Object string
}

// Statement is one SQL statement. Only a tracing script fills the other fields.
type Statement struct {
	SQL    string
	Causes []Cause
	// On is the object that it is about, or nil.
	On *cluster.Object
}

// New starts from a cluster as it was read. passwords holds the declared ones, by the key of their role or account.
func New(c *cluster.Cluster, passwords map[string]Password) *Script {
	return &Script{Cluster: c, passwords: passwords, inheritChanged: map[*cluster.Role][]Cause{}}
}

// Translate gives the statements of one transaction, and adds to the problems.
func (s *Script) Translate(t *Transaction) []Statement {
	s.statements, s.dropping = nil, t.dropping
	s.createAndAlterRoles(t.RoleChanges)
	s.translateMemberships(t.RoleChanges)
	s.translatePrivileges(t.rights, t.leftovers)
	s.restrictAndDropRoles(t.RoleChanges)
	return s.statements
}

// TranslateTraced is Translate with one statement for each step, and with the causes of every statement and problem.
func (s *Script) TranslateTraced(t *Transaction) []Statement {
	s.tracing = true
	defer func() { s.tracing, s.causes = false, nil }()
	return s.Translate(t)
}

// EndTrial keeps or discards all that was translated since the last call.
func (s *Script) EndTrial(keep bool) {
	s.editedRoles.endTrial(keep)
	s.editedObjects.endTrial(keep)
	s.newNames.endTrial(keep)
	s.links.endTrial(keep)
	s.createdBeforeTrial, s.powers, s.statements, s.Problems = s.created, nil, nil, nil
}

// setCause makes a whole change the cause of what comes next.
func (s *Script) setCause(c *reconcile.Change) {
	if s.tracing {
		s.causes = []Cause{{Change: c}}
	}
}

func (s *Script) emit(sql string) { s.emitOn(nil, sql) }

func (s *Script) emitOn(o *cluster.Object, sql string) {
	s.statements = append(s.statements, Statement{sql, s.causes, o})
}

// isOnTrial reports whether a role was created in this trial. Discarding that discards the role, so it is edited in place.
func (s *Script) isOnTrial(r *cluster.Role) bool {
	return int(r.Number) > len(s.Roles)+s.createdBeforeTrial
}

// CurrentRole gives a role as the statements so far leave it.
func (s *Script) CurrentRole(r *cluster.Role) *cluster.Role {
	if s.isOnTrial(r) {
		return r
	}
	if edited, ok := s.editedRoles.get(r); ok {
		return edited
	}
	return r
}

// editRole gives a copy of a role as it is by now, which the caller may change.
func (s *Script) editRole(r *cluster.Role) *cluster.Role {
	if s.isOnTrial(r) {
		return r
	}
	edited := s.editedRoles.trial[r]
	if edited == nil {
		copied := *s.CurrentRole(r)
		copied.Memberships = slices.Clone(copied.Memberships)
		edited = &copied
		s.editedRoles.set(r, edited)
	}
	return edited
}

func (s *Script) currentObject(o *cluster.Object) *cluster.Object {
	if edited, ok := s.editedObjects.get(o); ok {
		return edited
	}
	return o
}

func (s *Script) editObject(o *cluster.Object) *cluster.Object {
	edited := s.editedObjects.trial[o]
	if edited == nil {
		copied := *s.currentObject(o)
		copied.ACL, copied.MaybeRevoked = slices.Clone(copied.ACL), slices.Clone(copied.MaybeRevoked)
		edited = &copied
		s.editedObjects.set(o, edited)
	}
	return edited
}

// RoleNamed gives the role that has a name by now, or nil.
func (s *Script) RoleNamed(name string) *cluster.Role {
	if r, ok := s.newNames.get(name); ok {
		return r
	}
	return s.FindRole(name)
}

// requireRole is RoleNamed for a role that must exist. One that does not is a problem, and is made up.
func (s *Script) requireRole(name string) *cluster.Role {
	r := s.RoleNamed(name)
	if r == nil {
		s.impossible("there is no role or account named %s", "", name)
		r = &cluster.Role{Name: name, Missing: true}
	}
	return r
}

// roleInPath gives the role that a right's path ends in, by its name before or after a rename.
func (s *Script) roleInPath(path string) *cluster.Role {
	if r := s.FindRenamed(cluster.LastName(path)); r != nil {
		return r
	}
	return s.requireRole(cluster.LastName(path))
}

func (s *Script) sqlName(r *cluster.Role) string {
	if r == cluster.Public {
		return "PUBLIC"
	}
	return cluster.QuoteName(s.CurrentRole(r).Name)
}
