package script

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/schema"
)

// Transaction is what one commit in one database is to do.
type Transaction struct {
	Database *cluster.Database
	// RoleChanges holds the changes of roles and memberships.
	RoleChanges []*reconcile.Change
	rights      []rightChange
	// leftovers holds objects whose privileges name a role that is in dropping.
	leftovers []*cluster.Object
	dropping  map[*cluster.Role]*reconcile.Change
}

// rightChange is one right of a change.
type rightChange struct {
	schema.Right
	change *reconcile.Change
}

func (c rightChange) isRevoke() bool { return c.change.Op == reconcile.Revoke }

func (c rightChange) cause() Cause {
	if len(c.change.Objects) == 0 {
		return Cause{Change: c.change}
	}
	return Cause{c.change, c.Path}
}

// Transactions divides a batch. It gives one, unless a wildcard spans databases, a deleted
// role has privileges in several, or the objects need more locks than the budget has.
// What adds to the cluster's roles goes with the first, and what takes from them with the last.
func (s *Script) Transactions(batch []reconcile.Change, budget LockBudget) []*Transaction {
	var later Transaction
	early := Transaction{RoleChanges: make([]*reconcile.Change, 0, len(batch))}
	dropping, local := map[*cluster.Role]*reconcile.Change{}, map[string][]rightChange{}
	for _, db := range s.Databases {
		local[cluster.PathSegment(db.Name)] = nil
	}
	for i := range batch {
		c, shared := &batch[i], &early
		if WaitsForGrants(c) {
			shared = &later
		}
		if cluster.Kinds[c.Right.Module()] == nil {
			if shared.RoleChanges = append(shared.RoleChanges, c); c.Op == reconcile.DeleteRole && s.RoleNamed(c.Role) != nil {
				dropping[s.RoleNamed(c.Role)] = c
			}
			continue
		}
		for _, right := range c.Rights() {
			db := DatabaseOf(right)
			if rights, managed := local[db]; managed {
				local[db] = append(rights, rightChange{right, c})
			} else {
				shared.rights = append(shared.rights, rightChange{right, c})
			}
		}
	}
	leftovers := s.objectsNamingRoles(dropping)
	var all []*Transaction
	for _, db := range s.Databases {
		if t := (&Transaction{Database: db, rights: local[cluster.PathSegment(db.Name)], leftovers: leftovers[db]}); len(t.rights)+len(t.leftovers) > 0 {
			all = append(all, budget.divide(s.Cluster, t)...)
		}
	}
	if len(all) == 0 {
		all = []*Transaction{{Database: s.Databases[0]}}
	}
	first, last := all[0], all[len(all)-1]
	first.RoleChanges, first.rights = early.RoleChanges, append(first.rights, early.rights...)
	last.RoleChanges, last.rights = append(last.RoleChanges, later.RoleChanges...), append(last.rights, later.rights...)
	last.leftovers = append(last.leftovers, leftovers[nil]...)
	for _, t := range all {
		t.dropping = dropping
	}
	return all
}

// LockBudget is how much of the server's table of locks one transaction may fill.
// That table has a fixed size, and other sessions need it too.
type LockBudget struct {
	Locks int
	// GrantsLock is true where GRANT and REVOKE lock their objects until the commit, as they do from 18 on.
	GrantsLock bool
}

// OwnerLocks is what a change of owner is taken to need: it locks a table's indexes, sequences and TOAST table too.
const OwnerLocks = 16

// NewLockBudget allows half of a server's locks.
func NewLockBudget(v cluster.Server) LockBudget {
	return LockBudget{Locks: max(v.Locks/2, 1), GrantsLock: v.Version >= 18}
}

// divide cuts a transaction into as many as the budget calls for. All that
// concerns one table stays together, and so nobody is without a right on the way.
func (b LockBudget) divide(c *cluster.Cluster, t *Transaction) []*Transaction {
	if !b.GrantsLock && !slices.ContainsFunc(t.rights, func(r rightChange) bool { return r.Value == cluster.ValueOwner }) {
		return []*Transaction{t}
	}
	var parts []*Transaction
	used := 0
	for _, u := range units(c, t) {
		need := 0
		if slices.ContainsFunc(u.rights, func(r rightChange) bool { return r.Value == cluster.ValueOwner }) {
			need = OwnerLocks
		} else if b.GrantsLock {
			need = 1
		}
		if used += need; parts == nil || used > b.Locks && need > 0 {
			parts, used = append(parts, &Transaction{Database: t.Database}), need
		}
		part := parts[len(parts)-1]
		part.rights, part.leftovers = append(part.rights, u.rights...), append(part.leftovers, u.leftovers...)
	}
	return parts
}

// unit is the work on one object and its parts, which is never divided.
type unit struct {
	stage     stage
	rights    []rightChange
	leftovers []*cluster.Object
}

// CountUnits gives the most transactions that one can be divided into.
func CountUnits(c *cluster.Cluster, t *Transaction) int { return len(units(c, t)) }

// units gives a transaction's work on objects, in an order in which it can be done.
func units(c *cluster.Cluster, t *Transaction) (units []*unit) {
	type key struct {
		whole *cluster.Object
		stage stage
	}
	byKey := map[key]*unit{}
	of := func(o *cluster.Object, takes bool) *unit {
		k := key{stage: stageInner}
		if o != nil {
			k = key{cmp.Or(o.Whole, o), stageOf(o, takes)}
		}
		if byKey[k] == nil {
			byKey[k] = &unit{stage: k.stage}
			units = append(units, byKey[k])
		}
		return byKey[k]
	}
	for _, r := range t.rights {
		u := of(c.ByPath[r.Path], r.isRevoke())
		u.rights = append(u.rights, r)
	}
	for _, o := range t.leftovers {
		u := of(o, true)
		u.leftovers = append(u.leftovers, o)
	}
	slices.SortStableFunc(units, func(a, b *unit) int { return cmp.Compare(a.stage, b.stage) })
	return units
}

// DatabaseOf gives the step of a right's path that names its database, or "" for one of the cluster's.
func DatabaseOf(r schema.Right) string {
	module, rest := schema.CutSegment(r.Path)
	if k := cluster.Kinds[module]; k == nil || k.Shared {
		return ""
	}
	db, _ := schema.CutSegment(rest)
	return db
}

// WaitsForGrants reports whether a change must wait for the grants in every database.
// An account is enabled only once it has lost what it should no longer hold.
func WaitsForGrants(c *reconcile.Change) bool {
	if c.Op == reconcile.UpdateAssignment {
		return cluster.AssignmentOptions(c.Options)&^cluster.AssignmentOptions(c.OldOptions)&cluster.OptionInherit == 0
	}
	return c.Op.Effect() == reconcile.Removes || c.Op == reconcile.EnableAccount
}
