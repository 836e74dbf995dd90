package schedule

import (
	"maps"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
)

// placeLinks moves the new links that can't stand beside the old ones, and the
// old ones in their way, to the latest moment before removals begin. That is so
// when the two together would form a cycle, or give a role too many parents.
func placeLinks(d *draft) {
	var added, removed []*node
	deletes := false
	for _, n := range d.nodes {
		switch {
		case n.phase == phaseLink && isMembership(d, n.Relation):
			added = append(added, n)
		case n.phase == phaseUnlink && isMembership(d, n.Relation):
			removed = append(removed, n)
		case n.Op == change.DeleteRole:
			deletes = true
		}
	}
	if len(added) == 0 || len(removed) == 0 && !deletes {
		return
	}
	graph := membershipGraph(d, added)
	component := components(slices.Collect(maps.Keys(graph)), func(role string) []string { return graph[role] })
	onCycle := func(n *node) bool { return component[n.Role] == component[n.Other] }
	limit, newParents := d.Target.Catalog.MaxParents, map[string]int{}
	for _, n := range added {
		if n.Op == change.Inherit {
			newParents[n.Role]++
		}
	}
	crowded := func(n *node) bool {
		live := d.Live.Roles[n.Role]
		return limit > 0 && n.Relation == "" && live != nil && len(live.Parents)+newParents[n.Role] > limit
	}
	forCycle, forRoom := map[int][]*node{}, map[string][]*node{}
	for _, n := range removed {
		if onCycle(n) {
			n.phase, forCycle[component[n.Role]] = phaseMakeRoom, append(forCycle[component[n.Role]], n)
		}
		// Where a role has one parent, the new one takes the old one's place in one step.
		if crowded(n) && limit > 1 {
			n.phase, forRoom[n.Role] = phaseMakeRoom, append(forRoom[n.Role], n)
		}
	}
	for _, n := range added {
		if onCycle(n) {
			n.phase, n.needsRoom = phaseRelink, true
			n.need(milestone(forCycle[component[n.Role]]))
		}
		if crowded(n) {
			n.phase, n.needsRoom = phaseRelink, n.needsRoom || limit > 1
			n.need(milestone(forRoom[n.Role]))
		}
	}
}

// isMembership reports whether a relation, or inheritance for "", must stay free of cycles.
func isMembership(d *draft, relation string) bool {
	r := d.Target.Catalog.Relation(relation)
	return relation == "" || r != nil && r.Membership
}

func membershipGraph(d *draft, added []*node) map[string][]string {
	graph := make(map[string][]string, len(d.Live.Roles))
	for name, r := range d.Live.Roles {
		graph[name] = append(graph[name], r.Parents...)
		for relation, others := range r.Relations {
			if isMembership(d, relation) {
				graph[name] = append(graph[name], others...)
			}
		}
	}
	for _, n := range added {
		graph[n.Role] = append(graph[n.Role], n.Other)
	}
	return graph
}
