package schedule

import (
	"cmp"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
)

// addPlatformNeeds adds the edges without which a platform would refuse a step, or make it wrongly.
func addPlatformNeeds(d *draft) {
	created, deleted := map[string]*node{}, map[string]*node{}
	for name, h := range d.roles {
		if n := h.find(change.CreateRole); n != nil {
			created[name] = n
		}
		if n := h.find(change.DeleteRole); n != nil {
			deleted[name] = n
		}
	}
	withPrerequisites := hasPrerequisites(d.Target.Catalog)
	for n := range d.byHolder() {
		n.need(created[n.Role])
		if n.Other != "" {
			n.need(created[n.Other])
		}
		// An ending needs no rename: it can be made under the old name. See Tracker.Remaining.
		if !n.urgent {
			for _, rename := range renamesFor(d, n) {
				n.need(rename)
			}
		}
		if n.mayRemove() && (withPrerequisites || takesRight(n)) {
			for _, earlier := range removalsBefore(d, n) {
				n.need(earlier)
			}
		}
		if deletion := deleted[cmp.Or(n.roleLeft(), n.Other)]; deletion != nil {
			deletion.need(n)
		}
	}
	for name, deletion := range deleted {
		for _, parent := range d.Live.Roles[name].Parents {
			if deleted[parent] != nil {
				deleted[parent].need(deletion)
			}
		}
	}
	for _, h := range d.accounts {
		addAccountNeeds(d, h, withPrerequisites)
	}
}

func addAccountNeeds(d *draft, h *holder, withPrerequisites bool) {
	create := h.find(change.CreateAccount)
	for _, n := range h.nodes {
		switch {
		case n.Op == change.EnableAccount:
			n.need(milestone(h.filter((*node).mayRemove)))
		case n.Gains():
			n.need(create)
			n.need(n.replaces)
		}
		if role := n.roleJoined(); role != "" {
			for _, other := range h.nodes {
				if other.Op == change.Withdraw && other.Role == role || withPrerequisites && slices.Contains(prerequisites(d, role), other.roleJoined()) {
					n.need(other)
				}
			}
		}
	}
}
