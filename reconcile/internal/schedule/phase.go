package schedule

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/schema"
)

// phase is a step's place within a round. All that gives access comes before all that takes it away.
// A plan's digest is taken in this order, so the order of existing phases and ranks must never change.
type phase uint8

const (
	phaseRename phase = iota
	// phaseWithdraw takes no access, and frees the place of a request.
	phaseWithdraw
	phaseCreateRole
	phaseBeforeEnable
	phaseCreateAccount
	phaseOwn
	phaseGrant
	phaseLink
	phaseAssign
	// phaseMakeRoom removes the links that stand in the way of those in phaseRelink.
	phaseMakeRoom
	phaseRelink
	phaseSwap
	phaseUnassign
	phaseUnlink
	phaseRevoke
	phaseDisable
	phaseDeleteRole
)

var phases = map[change.Op]phase{
	change.RenameRole: phaseRename, change.RenameAccount: phaseRename, change.Withdraw: phaseWithdraw,
	change.CreateRole: phaseCreateRole, change.UpdateRole: phaseCreateRole,
	change.CreateAccount: phaseCreateAccount, change.EnableAccount: phaseCreateAccount, change.UpdateAccount: phaseCreateAccount,
	change.Grant: phaseGrant, change.SetLevel: phaseGrant, change.Inherit: phaseLink, change.Relate: phaseLink,
	change.Assign: phaseAssign, change.UpdateAssignment: phaseAssign, change.Unassign: phaseUnassign,
	change.Disinherit: phaseUnlink, change.Unrelate: phaseUnlink, change.Revoke: phaseRevoke,
	change.DisableAccount: phaseDisable, change.DeleteRole: phaseDeleteRole,
}

func assignPhases(d *draft) {
	weights := weights{draft: d, known: map[weightKey]int32{}}
	ancestry := newDepths(func(role string) []string { return d.Live.Roles[role].Parents })
	for _, n := range d.nodes {
		n.phase = phases[n.Op]
		switch takes := n.Why != change.NoReason; {
		case n.Op == change.Withdraw && n.Role == "" && n.Right.Path == "":
			n.phase = phaseDisable
		case n.Op == change.UpdateAssignment && takes:
			n.phase = phaseUnassign
		case n.Op == change.SetLevel && takes:
			n.phase, n.rank = phaseRevoke, -weights.of(schema.Right{Path: n.Right.Path, Value: n.From})
		case n.Op == change.Revoke:
			n.rank = -weights.of(n.Right)
		case n.phase == phaseGrant && d.Value(n.Right).Owner:
			n.phase = phaseOwn
		case n.phase == phaseGrant:
			n.rank = weights.of(n.Right)
		case n.Op == change.DeleteRole:
			// Children go first: some platforms delete them along with their parent.
			n.rank = -ancestry.of(n.Role)
		}
	}
	for _, h := range d.accounts {
		if h.find(change.EnableAccount) == nil {
			continue
		}
		for _, n := range h.nodes {
			if n.Op == change.Unassign || n.Op == change.Revoke {
				n.phase = phaseBeforeEnable
			}
		}
	}
	rankAssignments(d)
}

// weights counts the rights that a right brings with it. A platform keeps an
// implied right while the one that implies it is held, so heavier rights are
// granted later and revoked sooner.
type weights struct {
	*draft
	known map[weightKey]int32
}

type weightKey struct {
	key   *schema.Key
	value string
}

func (w weights) of(r schema.Right) int32 {
	key := weightKey{w.Target.Catalog.Key(r.Path), r.Value}
	weight, ok := w.known[key]
	if !ok {
		weight = int32(len(w.StoredWith(r)))
		w.known[key] = weight
	}
	return weight
}

// rankAssignments puts prerequisites first among assigns and last among removals.
// The approver's role goes before all, and the acting account's before others,
// since holding it spares the rest their approval.
func rankAssignments(d *draft) {
	catalog, approver := d.Target.Catalog, approverRole(d)
	if approver == "" && !hasPrerequisites(catalog) {
		return
	}
	depths := newDepths(func(label string) []string { return catalog.Role(label).Requires })
	for _, n := range d.nodes {
		if n.Role == "" || n.Account == "" {
			continue
		}
		if fixed := d.FixedRole(n.Role); fixed != nil {
			n.rank = depths.of(fixed.Label)
		}
		switch {
		case n.removes() && n.Role == approver:
			n.rank = 1
		case n.removes():
			n.rank = -n.rank
		case n.Role == approver && n.rank == 0 && n.Account == d.Live.Actor:
			n.rank = -2
		case n.Role == approver && n.rank == 0:
			n.rank = -1
		}
	}
}

func hasPrerequisites(c *schema.Catalog) bool {
	return slices.ContainsFunc(c.Roles, func(r *schema.FixedRole) bool { return len(r.Requires) > 0 })
}

// sortKey is all that orders the steps of different holders, but for the holders' names.
type sortKey struct {
	// late is false for the steps that a conflict policy puts first.
	late  bool
	phase phase
	rank  int32
	role  string
}

func (n *node) sortKey() sortKey { return sortKey{!n.First, n.phase, n.rank, n.Role} }

func (k sortKey) compare(other sortKey) int {
	switch {
	case k.late != other.late && k.late:
		return 1
	case k.late != other.late:
		return -1
	}
	return cmp.Or(cmp.Compare(k.phase, other.phase), cmp.Compare(k.rank, other.rank), cmp.Compare(k.role, other.role))
}

// sort puts the nodes, and each holder's, in the order of their phases, ranks and names, after those that a conflict policy puts first.
func (d *draft) sort() {
	d.forgetDropped()
	// The holders are sorted already, and far fewer keys differ than nodes.
	alike := map[sortKey]*[]*node{}
	for _, h := range d.holders {
		slices.SortFunc(h.nodes, func(a, b *node) int {
			if order := a.sortKey().compare(b.sortKey()); order != 0 {
				return order
			}
			return compareChanges(a.Change, b.Change)
		})
		for _, n := range h.nodes {
			nodes := alike[n.sortKey()]
			if nodes == nil {
				nodes = new([]*node)
				alike[n.sortKey()] = nodes
			}
			*nodes = append(*nodes, n)
		}
	}
	d.nodes = d.nodes[:0]
	for _, key := range slices.SortedFunc(maps.Keys(alike), sortKey.compare) {
		d.nodes = append(d.nodes, *alike[key]...)
	}
}

// depths measures the longest chain above each node of a graph.
type depths struct {
	above func(string) []string
	known map[string]int32
}

func newDepths(above func(string) []string) depths {
	return depths{above: above, known: map[string]int32{}}
}

func (d depths) of(name string) int32 {
	depth, ok := d.known[name]
	if ok {
		return depth
	}
	d.known[name] = 0 // Ends the walk if a platform reports a cycle.
	for _, next := range d.above(name) {
		depth = max(depth, d.of(next)+1)
	}
	d.known[name] = depth
	return depth
}
