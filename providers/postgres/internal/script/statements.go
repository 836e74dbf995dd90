package script

import (
	"strings"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
)

// aclStatements gathers GRANT or REVOKE statements. It joins grantees first, so
// that the server rewrites each object's row as seldom as it can, and then objects.
type aclStatements struct {
	order  []*cluster.Role
	byRole map[*cluster.Role]*groups
}

// add takes the entries to grant or revoke on one object, as a role or as the operator for nil.
func (a *aclStatements) add(s *Script, r *rewrite, as *cluster.Role, grant bool, entries cluster.ACL) {
	var order []cluster.Privileges
	grantees := map[cluster.Privileges][]string{}
	for _, e := range entries {
		// A grant option is granted with its privilege, and revoked without it.
		plain, optioned := e.Privileges.Plain(), e.Privileges.Options()
		if grant {
			plain &^= optioned
		} else {
			optioned &^= plain
		}
		for _, p := range []cluster.Privileges{plain, optioned.AsOptions()} {
			if p != 0 && grantees[p] == nil {
				order = append(order, p)
			}
			if p != 0 {
				grantees[p] = append(grantees[p], s.sqlName(e.Grantee))
			}
		}
	}
	for _, p := range order {
		if a.byRole[as] == nil {
			if a.byRole == nil {
				a.byRole = map[*cluster.Role]*groups{}
			}
			a.order, a.byRole[as] = append(a.order, as), &groups{}
		}
		before, after := s.aclClauses(r.Object, grant, p, strings.Join(grantees[p], ", "))
		if r.Kind.Creates != nil {
			before, after = before+after, ""
		}
		a.byRole[as].add(s, r.Object, before, r.Name, after)
	}
}

// addTraced is add for the entries that a rewrite is about. A tracing script takes them one at a time, each with its causes.
func (a *aclStatements) addTraced(s *Script, r *rewrite, as *cluster.Role, grant bool, entries cluster.ACL) {
	if !s.tracing {
		a.add(s, r, as, grant, entries)
		return
	}
	for _, e := range entries {
		for bit := range e.Privileges.Affected().Values() {
			one := cluster.Entry{Grantee: e.Grantee, Grantor: e.Grantor, Privileges: e.Privileges & bit.Grantable()}
			s.setCausesOfEntries(r, grant, one)
			a.add(s, r, as, grant, cluster.ACL{one})
		}
	}
}

func (a *aclStatements) emit(s *Script) {
	for _, as := range a.order {
		s.emitAs(as, a.byRole[as].statements()...)
	}
}

func (s *Script) emitEntry(r *rewrite, as *cluster.Role, grant bool, e cluster.Entry) {
	var a aclStatements
	a.add(s, r, as, grant, cluster.ACL{e})
	a.emit(s)
}

// aclClauses gives the text before and after an object's name. p holds privileges or grant options, not both.
func (s *Script) aclClauses(o *cluster.Object, grant bool, p cluster.Privileges, grantees string) (before, after string) {
	var names []string
	for _, value := range p.Affected().Values() {
		name := strings.ToUpper(strings.ReplaceAll(value, "_", " "))
		if o.Kind == cluster.KindColumn {
			name += " (" + o.Detail + ")"
		}
		names = append(names, name)
	}
	switch {
	case grant && p.Options() != 0:
		before, after = "GRANT ", " TO "+grantees+" WITH GRANT OPTION"
	case grant:
		before, after = "GRANT ", " TO "+grantees
	case p.Options() != 0:
		before, after = "REVOKE GRANT OPTION FOR ", " FROM "+grantees+" CASCADE"
	default:
		before, after = "REVOKE ", " FROM "+grantees+" CASCADE"
	}
	before += strings.Join(names, ", ") + " ON " + o.Kind.Keyword
	switch {
	case o.Kind.Creates == nil:
		return before + " ", after
	case o.Kind.Global:
		return "ALTER DEFAULT PRIVILEGES FOR ROLE " + s.sqlName(o.Owner) + " " + before, after
	default:
		return "ALTER DEFAULT PRIVILEGES FOR ROLE " + s.sqlName(o.Owner) + " IN SCHEMA " + o.Schema.Name + " " + before, after
	}
}

// groups joins statements that differ only in a list of names.
type groups struct {
	order  []*group
	byText map[[2]string]*group
	// apart holds the statements of a tracing script, which are not joined.
	apart []Statement
}

// group is the statements that have the same text before and after their names.
type group struct {
	after string
	full  []Statement
	// last is the statement that is being filled, and names their number in it.
	last  []byte
	names int
}

func (g *groups) add(s *Script, on *cluster.Object, before, name, after string) {
	// The server's time for one statement grows faster than its list.
	const mostNames = 1000
	if s.tracing {
		g.apart = append(g.apart, Statement{before + name + after, s.causes, on})
		return
	}
	alike := g.byText[[2]string{before, after}]
	if alike == nil {
		if g.byText == nil {
			g.byText = map[[2]string]*group{}
		}
		alike = &group{after: after}
		g.order, g.byText[[2]string{before, after}] = append(g.order, alike), alike
	}
	if alike.names == mostNames {
		alike.full, alike.last, alike.names = append(alike.full, alike.lastStatement()), alike.last[:0], 0
	}
	if alike.names++; alike.names > 1 {
		before = ", "
	}
	alike.last = append(append(alike.last, before...), name...)
}

func (g *group) lastStatement() Statement { return Statement{SQL: string(g.last) + g.after} }

func (g *groups) statements() []Statement {
	statements := g.apart
	for _, alike := range g.order {
		statements = append(append(statements, alike.full...), alike.lastStatement())
	}
	return statements
}
