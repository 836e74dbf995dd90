package postgres

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/providers/postgres/internal/script"
	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/schema"
)

// Batches gives one batch, which is one transaction, for each database that
// changes. What adds to the cluster's roles goes with the first and what takes
// from them with the last, so nobody is without a right between two commits.
func (p *provider) Batches(changes []reconcile.Change) [][]reconcile.Change {
	// The server locks each role that is disabled or dropped, or from 16 on created,
	// until the commit. Such changes lie at the two ends of a plan, where they can be cut off.
	var before, after [][]reconcile.Change
	budget := script.NewLockBudget(p.server)
	most := budget.Locks
	if _, end, n := span(changes, reconcile.CreateRole, reconcile.CreateAccount); n > most && p.server.Version >= 16 {
		before, changes = slices.Collect(slices.Chunk(changes[:end], most)), changes[end:]
	}
	if start, _, n := span(changes, reconcile.DisableAccount, reconcile.DeleteRole); n > most {
		changes, after = changes[:start], slices.Collect(slices.Chunk(changes[start:], most))
	}
	batches, s := byDatabase(changes), cmp.Or(p.script, p.newScript())
	divided := func(batch []reconcile.Change) bool { return len(s.Transactions(batch, budget)) > 1 }
	if slices.ContainsFunc(changes, func(c reconcile.Change) bool { return script.WaitsForGrants(&c) }) && (len(batches) > 1 || slices.ContainsFunc(batches, divided)) {
		if reverses := reversesMemberships(p.cluster, changes); reverses || slices.ContainsFunc(batches, divided) {
			batches = inStages(changes, reverses)
		}
	}
	return slices.Concat(before, batches, after)
}

// inStages puts all adds before all removals. Then no removal is committed before
// it is known whether the add that it needs is refused. Where a membership is turned
// round, the old link and the new can't exist side by side, so both change in between.
func inStages(changes []reconcile.Change, reverses bool) [][]reconcile.Change {
	var adds, links, removals []reconcile.Change
	for _, c := range changes {
		switch {
		case reverses && edgeOf(&c) != nil && c.Op != reconcile.Assign && c.Op != reconcile.Unassign:
			links = append(links, c)
		case script.WaitsForGrants(&c):
			removals = append(removals, c)
		default:
			adds = append(adds, c)
		}
	}
	return slices.Concat(byDatabase(adds), byDatabase(links), byDatabase(removals))
}

// span gives the stretch that holds all changes of some ops, and their number.
func span(changes []reconcile.Change, ops ...reconcile.Op) (start, end, n int) {
	for i := range changes {
		if !slices.Contains(ops, changes[i].Op) {
			continue
		}
		if n++; n == 1 {
			start = i
		}
		end = i + 1
	}
	return start, end, n
}

func byDatabase(changes []reconcile.Change) [][]reconcile.Change {
	if len(changes) == 0 {
		return nil
	}
	homes, places := map[int]string{}, map[string]int{}
	for i := range changes {
		for _, right := range rightsIn(&changes[i]) {
			db := script.DatabaseOf(right)
			if homes[i] != "" && homes[i] != db {
				// A wildcard over databases can't be divided here. Write still commits each by itself.
				return [][]reconcile.Change{changes}
			}
			if homes[i] = db; db != "" {
				places[db] = 0
			}
		}
	}
	if len(places) < 2 {
		return [][]reconcile.Change{changes}
	}
	for i, db := range slices.Sorted(maps.Keys(places)) {
		places[db] = i
	}
	batches := make([][]reconcile.Change, len(places))
	for i, c := range changes {
		place := places[homes[i]]
		if homes[i] == "" && script.WaitsForGrants(&c) {
			place = len(batches) - 1
		}
		batches[place] = append(batches[place], c)
	}
	return batches
}

func rightsIn(c *reconcile.Change) []schema.Right {
	if c.Right.Path == "" {
		return nil
	}
	return c.Rights()
}

// edgeOf gives the names of the member and the role whose membership a change makes or ends, or nil.
func edgeOf(change *reconcile.Change) *[2]string {
	switch {
	case change.Other != "":
		return &[2]string{change.Role, change.Other}
	case change.Op == reconcile.Assign || change.Op == reconcile.Unassign:
		return &[2]string{change.Account, change.Role}
	case change.Right.Module() == cluster.ModuleAccount:
		return &[2]string{change.Role + change.Account, cluster.LastName(change.Right.Path)}
	default:
		return nil
	}
}

// reversesMemberships reports whether the new memberships and the old would together form a cycle.
func reversesMemberships(c *cluster.Cluster, changes []reconcile.Change) bool {
	renamed, above := map[string]string{}, map[string][]string{}
	for i := range changes {
		if change := &changes[i]; change.Op == reconcile.RenameRole || change.Op == reconcile.RenameAccount {
			renamed[change.Role+change.Account] = change.From
		} else if e := edgeOf(change); e != nil && !script.WaitsForGrants(change) {
			member := cmp.Or(renamed[e[0]], e[0])
			above[member] = append(above[member], cmp.Or(renamed[e[1]], e[1]))
		}
	}
	open := map[string]bool{}
	var cyclic func(name string) bool
	cyclic = func(name string) bool {
		if isOpen, seen := open[name]; seen {
			return isOpen
		}
		open[name] = true
		found := slices.ContainsFunc(above[name], cyclic)
		if r := c.FindRole(name); r != nil && !found {
			found = slices.ContainsFunc(r.Memberships, func(m cluster.Membership) bool { return cyclic(m.Role.Name) })
		}
		open[name] = false
		return found
	}
	return slices.ContainsFunc(slices.Collect(maps.Keys(above)), cyclic)
}
