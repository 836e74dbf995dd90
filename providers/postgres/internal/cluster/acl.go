package cluster

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Entry is one item of an ACL. An ACL has one for each grantee and grantor.
type Entry struct {
	Grantee, Grantor *Role
	Privileges       Privileges
}

// ACL is an object's access control list. Objects share them, so one is copied before it is changed.
type ACL []Entry

// ErrMoved says that a role was made or renamed between two queries of one read.
var ErrMoved = errors.New("a privilege names a role that pg_roles did not list: roles keep changing, or the databases differ in their encoding")

// ParseACL reads the text form of an aclitem[], such as {=r/ada,"\"a b\"=r*w/ada"}.
func (c *Cluster) ParseACL(text string) (ACL, error) {
	list := ACL{}
	for rest := strings.TrimSuffix(strings.TrimPrefix(text, "{"), "}"); rest != ""; {
		var item string
		item, rest = cutElement(rest)
		granteeName, item := cutRoleName(item, '=')
		letters, item, ok := strings.Cut(item, "/")
		grantorName, _ := cutRoleName(item, 0)
		p, known := parseLetters(letters)
		if !ok || !known {
			return nil, fmt.Errorf("the privileges %s are of a kind that is not known", text)
		}
		grantee, err := c.roleInACL(granteeName)
		if err != nil {
			return nil, err
		}
		grantor, err := c.roleInACL(grantorName)
		if err != nil {
			return nil, err
		}
		if !grantee.Missing {
			list = append(list, Entry{grantee, grantor, p})
		}
	}
	return list, nil
}

// roleInACL also copes with the number that stands for a role that no longer exists.
func (c *Cluster) roleInACL(name string) (*Role, error) {
	if name == "" {
		return Public, nil
	}
	if r := c.ByName[name]; r != nil {
		return r, nil
	}
	oid, err := strconv.ParseUint(name, 10, 32)
	if err != nil {
		return nil, ErrMoved
	}
	return c.RoleByOID(uint32(oid)), nil
}

// cutElement takes the first element off the inside of an array.
func cutElement(s string) (element, rest string) {
	if s[0] != '"' {
		element, rest, _ = strings.Cut(s, ",")
		return element, rest
	}
	var b strings.Builder
	i := 1
	for ; i < len(s) && s[i] != '"'; i++ {
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		b.WriteByte(s[i])
	}
	return b.String(), s[min(i+2, len(s)):]
}

// cutRoleName takes a name, quoted or not, and the separator after it.
func cutRoleName(s string, separator byte) (name, rest string) {
	if !strings.HasPrefix(s, `"`) {
		name, rest, _ = strings.Cut(s, string(separator))
		return name, rest
	}
	var b strings.Builder
	i := 1
	for ; i < len(s); i++ {
		if s[i] == '"' {
			if i++; i == len(s) || s[i] != '"' {
				break
			}
		}
		b.WriteByte(s[i])
	}
	return b.String(), s[min(i+1, len(s)):]
}

func parseLetters(letters string) (p Privileges, known bool) {
	var last Privileges
	for _, letter := range letters {
		switch i := strings.IndexRune(privilegeLetters, letter); {
		case letter == '*':
			p |= last.AsOptions()
		case i < 0:
			return 0, false
		default:
			last = 1 << i
			p |= last
		}
	}
	return p, true
}

// Of gives what a role was granted, by anyone.
func (a ACL) Of(grantee *Role) (p Privileges) {
	for _, e := range a {
		if e.Grantee == grantee {
			p |= e.Privileges
		}
	}
	return p
}

// ByGrantee gives one entry for each grantee. Its grantor means nothing.
func (a ACL) ByGrantee() ACL {
	if !slices.ContainsFunc(a, func(e Entry) bool { return e.Grantor != a[0].Grantor }) {
		return a
	}
	var merged ACL
	at := make(map[*Role]int, len(a))
	for _, e := range a {
		if i, ok := at[e.Grantee]; ok {
			merged[i].Privileges |= e.Privileges
			continue
		}
		at[e.Grantee] = len(merged)
		merged = append(merged, e)
	}
	return merged
}

// Grant does what GRANT does.
func (a ACL) Grant(e Entry) ACL {
	for i := range a {
		if a[i].Grantee == e.Grantee && a[i].Grantor == e.Grantor {
			a[i].Privileges |= e.Privileges
			return a
		}
	}
	return append(a, e)
}

// Revoke does what REVOKE … CASCADE does, and leaves emptied entries in place.
// The server spares what hangs on a grant option if its holder still has that
// option through a role. Revoke does not, so at worst a grant is made twice.
func (a ACL) Revoke(e Entry, owner *Role) {
	var lost Privileges
	for i := range a {
		if a[i].Grantee == e.Grantee && a[i].Grantor == e.Grantor {
			lost = (a[i].Privileges & e.Privileges.Grantable()).Options()
			a[i].Privileges &^= e.Privileges.Grantable()
		}
	}
	if lost == 0 || e.Grantee == owner {
		return
	}
	lost &^= a.Of(e.Grantee).Options()
	for _, dependent := range a {
		if dependent.Grantor == e.Grantee && dependent.Privileges&lost != 0 {
			a.Revoke(Entry{dependent.Grantee, e.Grantee, lost}, owner)
		}
	}
}

// HandOver gives the list as ALTER … OWNER leaves it.
func (a ACL) HandOver(from, to *Role) ACL {
	var out ACL
	for _, e := range a {
		if e.Grantee == from {
			e.Grantee = to
		}
		if e.Grantor == from {
			e.Grantor = to
		}
		out = out.Grant(e)
	}
	return out
}
