package script

import (
	"maps"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile"
)

// memberships gathers the membership statements of one transaction. All revokes
// go before all grants, which nobody outside the transaction can tell.
type memberships struct {
	*Script
	wanted          wantedEdges
	revokes, grants groups
	// beingDropped holds the roles that are to be dropped, each with its change.
	beingDropped map[*cluster.Role]*reconcile.Change
	// traced holds the causes of each edge, if the script is tracing.
	traced map[edge][]Cause
}

func (s *Script) translateMemberships(changes []*reconcile.Change) {
	m := &memberships{
		Script: s, wanted: wantedEdges{list: make([]wantedEdge, 0, len(changes))},
		beingDropped: map[*cluster.Role]*reconcile.Change{}, traced: map[edge][]Cause{},
	}
	for _, c := range changes {
		m.setCause(c)
		m.addChange(c)
	}
	// A revoke may add edges that are to be granted again. Those need no revoke of their own.
	for _, e := range m.wanted.list {
		m.causes = m.causesOf(e.edge, true)
		m.revoke(e.edge, e.options)
	}
	m.revokeOrphans()
	for e := range m.wanted.byMember() {
		m.causes = m.causesOf(e.edge, false)
		m.grant(e.edge, e.options)
	}
	s.statements = append(append(s.statements, m.revokes.statements()...), m.grants.statements()...)
	if len(m.wanted.list) > 0 {
		s.powers = nil
	}
}

func (m *memberships) addChange(c *reconcile.Change) {
	adds := c.Op.Effect() != reconcile.Removes
	switch {
	case c.Op == reconcile.Assign || c.Op == reconcile.UpdateAssignment:
		m.want(edge{m.requireRole(c.Role), m.requireRole(c.Account)}, cluster.AssignmentOptions(c.Options))
	case c.Op == reconcile.Unassign:
		m.want(edge{m.requireRole(c.Role), m.requireRole(c.Account)}, 0)
	case c.Other != "":
		e, l := edge{m.requireRole(c.Other), m.requireRole(c.Role)}, cluster.LinkParent
		if c.Relation != "" {
			l = cluster.RelationLinks[c.Relation]
		}
		all, ok := m.links.get(e)
		if !ok {
			all = m.heldOptions(e).Links()
		}
		if all &^= l; adds {
			all |= l
		}
		if m.links.set(e, all); m.Version < 16 && all == cluster.LinkManage {
			// 15 can't store the admin option alone, so this is a membership on its way out.
			// Taken as it stands, it would stop the member inheriting from any role.
			m.want(e, 0)
		} else {
			m.want(e, all.Options())
		}
	case c.Right.Module() == cluster.ModuleAccount:
		e := edge{m.roleInPath(c.Right.Path), m.requireRole(c.Role + c.Account)}
		o, ok := m.wanted.get(e)
		if !ok {
			o = m.heldOptions(e)
		}
		if o &^= cluster.OptionNamed(c.Right.Value); adds {
			o |= cluster.OptionNamed(c.Right.Value) | cluster.OptionMember
		} else if o&cluster.OptionMember == 0 {
			o = 0
		}
		m.want(e, o)
	case c.Op == reconcile.DeleteRole:
		// DROP ROLE removes the role's own memberships, but not those that it granted.
		dropped := m.requireRole(c.Role)
		m.beingDropped[dropped] = c
		for _, row := range m.CurrentRole(dropped).Memberships {
			if len(m.grantedBy(edge{row.Role, dropped})) > 0 {
				m.want(edge{row.Role, dropped}, 0)
			}
		}
	case c.Op == reconcile.SwapRole || c.Op == reconcile.Withdraw || c.Op == reconcile.UpdateAccount:
		m.impossible("PostgreSQL has no way to %s", "", c.String())
	}
}

func (m *memberships) want(e edge, o cluster.Options) {
	if m.wanted.set(e, o); m.tracing {
		m.traced[e] = append(m.traced[e], m.causes...)
	}
}

// causesOf gives the causes of an edge's REVOKE, or of its GRANT: the changes
// that go the same way, or all of the edge's if there are none.
func (m *memberships) causesOf(e edge, revoke bool) []Cause {
	if !m.tracing {
		return nil
	}
	same := slices.DeleteFunc(slices.Clone(m.traced[e]), func(c Cause) bool { return (c.Change.Op.Effect() == reconcile.Removes) != revoke })
	if len(same) == 0 {
		return m.traced[e]
	}
	return same
}

// keepAsItIs makes an edge end as it is, unless a change says otherwise.
func (m *memberships) keepAsItIs(e edge) {
	if _, ok := m.wanted.get(e); !ok {
		m.want(e, m.heldOptions(e))
	}
}

// membershipRows gives an edge's memberships, one for each grantor.
func (s *Script) membershipRows(e edge) (rows []cluster.Membership) {
	for _, row := range s.CurrentRole(e.member).Memberships {
		if row.Role == e.role && row.Options != 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

func (s *Script) heldOptions(e edge) (o cluster.Options) {
	for _, row := range s.membershipRows(e) {
		if !s.IsAutomatic(e.member, row) {
			o |= row.Options
		}
	}
	return o
}

func (s *Script) setRow(e edge, grantor *cluster.Role, o cluster.Options) {
	member := s.editRole(e.member)
	for i := range member.Memberships {
		if row := &member.Memberships[i]; row.Role == e.role && row.Grantor == grantor {
			row.Options = o
			return
		}
	}
	member.AddMembership(cluster.Membership{Role: e.role, Grantor: grantor, Options: o})
}

// grantedBy gives those to whom the member of an edge had granted its role when the cluster was read.
func (s *Script) grantedBy(e edge) []*cluster.Role {
	if s.granted == nil {
		s.granted = map[edge][]*cluster.Role{}
		for _, member := range s.Roles {
			for _, row := range member.Memberships {
				if by := (edge{row.Role, row.Grantor}); row.Grantor != s.Bootstrap() {
					s.granted[by] = append(s.granted[by], member)
				}
			}
		}
	}
	return s.granted[e]
}

func (m *memberships) revoke(e edge, wanted cluster.Options) {
	for _, row := range m.membershipRows(e) {
		excess := row.Options &^ wanted
		if m.Version < 16 && wanted != 0 {
			excess &= cluster.OptionAdmin
		}
		// Revoking an earlier row may have taken this one along.
		if excess == 0 || m.IsAutomatic(e.member, row) || !slices.Contains(m.membershipRows(e), row) {
			continue
		}
		m.revokeRow(e, row.Grantor, excess)
	}
}

func (m *memberships) revokeRow(e edge, grantor *cluster.Role, excess cluster.Options) {
	if m.grantorOf(e.role) != nil && !m.revokeOptions(e, grantor, excess, nil) {
		m.operatorCannot("revoke what another role granted: %s; that takes a superuser, or the grantor's own privileges",
			m.CurrentRole(e.role).Name+" from "+m.CurrentRole(e.member).Name+" (granted by "+m.CurrentRole(grantor).Name+")")
	}
}

// revokeOrphans revokes what a role that is to be dropped granted and no CASCADE has reached, and marks it to be granted again.
// GRANT … WITH ADMIN FALSE takes the admin option and leaves such rows, which block DROP ROLE.
func (m *memberships) revokeOrphans() {
	if m.Version < 16 || len(m.beingDropped) == 0 {
		return
	}
	for _, member := range m.Roles {
		for _, row := range slices.Clone(m.CurrentRole(member).Memberships) {
			if e := (edge{row.Role, member}); m.beingDropped[row.Grantor] != nil && slices.Contains(m.membershipRows(e), row) {
				m.setCause(m.beingDropped[row.Grantor])
				m.keepAsItIs(e)
				m.revokeRow(e, row.Grantor, row.Options)
			}
		}
	}
}

// revokeOptions revokes options of one row. Where the operator can't act for its
// grantor, it takes the grantor's admin option, which is then granted again.
func (m *memberships) revokeOptions(e edge, grantor *cluster.Role, excess cluster.Options, tried []*cluster.Role) bool {
	if m.Version >= 16 && !m.hasPrivilegesOf(grantor) {
		above, cut := edge{e.role, grantor}, false
		for _, row := range m.membershipRows(above) {
			if row.Options&cluster.OptionAdmin == 0 {
				continue
			}
			m.keepAsItIs(above)
			if cut = !slices.Contains(tried, grantor) && m.revokeOptions(above, row.Grantor, cluster.OptionAdmin, append(tried, grantor)); !cut {
				return false
			}
		}
		return cut
	}
	role, after := m.sqlName(e.role)+" FROM ", ""
	if m.Version >= 16 {
		after = " GRANTED BY " + m.sqlName(grantor) + " CASCADE"
	}
	for i, name := range cluster.OptionNames {
		if bit := cluster.Options(1) << i; bit == cluster.OptionMember && excess&cluster.OptionMember != 0 {
			m.revokes.add(m.Script, nil, "REVOKE "+role, m.sqlName(e.member), after)
			break
		} else if excess&bit != 0 {
			m.revokes.add(m.Script, nil, "REVOKE "+strings.ToUpper(name)+" OPTION FOR "+role, m.sqlName(e.member), after)
		}
	}
	m.recordMembershipRevoke(e, grantor, excess)
	return true
}

// recordMembershipRevoke follows a revoke, and marks what CASCADE takes with it to be granted again.
func (m *memberships) recordMembershipRevoke(e edge, grantor *cluster.Role, lost cluster.Options) {
	wasAdmin, isAdmin := false, false
	for _, row := range m.membershipRows(e) {
		wasAdmin = wasAdmin || row.Options&cluster.OptionAdmin != 0
		if row.Grantor == grantor {
			if row.Options &^= lost; lost&cluster.OptionMember != 0 {
				row.Options = 0
			}
			m.setRow(e, grantor, row.Options)
		}
		isAdmin = isAdmin || row.Options&cluster.OptionAdmin != 0
	}
	if wasAdmin && !isAdmin {
		for _, member := range m.grantedBy(e) {
			m.keepAsItIs(edge{e.role, member})
			m.recordMembershipRevoke(edge{e.role, member}, e.member, cluster.OptionMember)
		}
	}
}

func (m *memberships) grant(e edge, wanted cluster.Options) {
	if wanted == 0 {
		return
	}
	if without := wanted&cluster.OptionInherit == 0; m.Version < 16 && m.CurrentRole(e.member).Has(cluster.NoInherit) != without {
		m.setAttribute(e.member, cluster.NoInheritRight.Value, without)
	}
	held := m.heldOptions(e)
	if m.Version < 16 && held != 0 {
		held = held&cluster.OptionAdmin | wanted&^cluster.OptionAdmin
		m.setRow(e, m.Bootstrap(), held)
	}
	if wanted&^held == 0 {
		return
	}
	grantor := m.grantorOf(e.role)
	if grantor == nil {
		return
	}
	if grantor == e.member && grantor != m.Bootstrap() {
		// It has the admin option, and may not grant that to itself.
		wanted &^= cluster.OptionAdmin
	}
	if !m.rehearsing {
		m.grants.add(m.Script, nil, "GRANT "+m.sqlName(e.role)+" TO ", m.sqlName(e.member), m.withClause(wanted))
	}
	m.setRow(e, grantor, wanted)
}

func (s *Script) withClause(o cluster.Options) string {
	switch {
	case s.Version < 16 && o&cluster.OptionAdmin != 0:
		return " WITH ADMIN OPTION"
	case s.Version < 16:
		return ""
	case o == cluster.DefaultOptions:
		// Left out, INHERIT would follow the member's attribute, and SET what an earlier grant said.
		return " WITH INHERIT TRUE, SET TRUE"
	}
	var clauses []string
	for i, name := range cluster.OptionNames {
		if bit := cluster.Options(1) << i; bit != cluster.OptionMember && o&bit != 0 {
			clauses = append(clauses, strings.ToUpper(name)+" TRUE")
		} else if bit == cluster.OptionInherit || bit == cluster.OptionSet {
			clauses = append(clauses, strings.ToUpper(name)+" FALSE")
		}
	}
	return " WITH " + strings.Join(clauses, ", ")
}

// checkInheritChanges refuses, on 15, a change of INHERIT that would reach memberships which the plan leaves alone.
func (s *Script) checkInheritChanges() {
	for _, r := range slices.SortedFunc(maps.Keys(s.inheritChanged), func(a, b *cluster.Role) int { return strings.Compare(a.Name, b.Name) }) {
		member := s.CurrentRole(r)
		s.causes = s.inheritChanged[r]
		for _, row := range member.Memberships {
			if row.Options != 0 && !s.CurrentRole(row.Role).Missing && (row.Options&cluster.OptionInherit == 0) != member.Has(cluster.NoInherit) {
				s.impossible("on PostgreSQL 15 a member inherits all of its roles or none, so the plan would also change that for %s", "Declare those memberships, or revoke them.",
					member.Name+" in "+s.CurrentRole(row.Role).Name)
			}
		}
	}
}
