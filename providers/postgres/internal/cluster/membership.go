package cluster

import (
	"slices"

	"github.com/rolewright/rolewright/schema"
)

// Options is a set of the options of a membership. Without OptionMember it is no membership.
type Options uint8

// The options.
const (
	OptionMember Options = 1 << iota
	OptionInherit
	OptionSet
	OptionAdmin
)

// OptionNames gives each option's name, which is also its value in the account module.
var OptionNames = [...]string{"member", "inherit", "set", "admin"}

// Membership is a row of pg_auth_members. From 16 on there is one for each grantor.
type Membership struct {
	Role, Grantor *Role
	Options       Options
}

// AddMembership appends a membership. With the first it makes room for the few that most roles have.
func (r *Role) AddMembership(m Membership) {
	if r.Memberships == nil {
		r.Memberships = make([]Membership, 0, 4)
	}
	r.Memberships = append(r.Memberships, m)
}

// DefaultOptions are those of an assignment that names none.
const DefaultOptions = OptionMember | OptionInherit | OptionSet

// Assignment gives the options that differ from their defaults.
func (o Options) Assignment() schema.Options {
	if o == DefaultOptions {
		return nil
	}
	out := schema.Options{}
	for i, name := range OptionNames {
		if bit := Options(1) << i; (o^DefaultOptions)&bit != 0 {
			out[name] = schema.Option{Flag: o&bit != 0}
		}
	}
	return out
}

// AssignmentOptions gives the options of a membership, from those of its assignment.
func AssignmentOptions(written schema.Options) Options {
	o := DefaultOptions
	for name, option := range written {
		if o &^= OptionNamed(name); option.Flag {
			o |= OptionNamed(name)
		}
	}
	return o
}

// OptionNamed gives the option of a name, or 0.
func OptionNamed(name string) Options {
	if i := slices.Index(OptionNames[:], name); i >= 0 {
		return 1 << i
	}
	return 0
}

// IsAutomatic reports whether a membership is the one that PostgreSQL gave a
// role's creator, and that the creator can't take away.
func (c *Cluster) IsAutomatic(member *Role, m Membership) bool {
	return m.Options == OptionMember|OptionAdmin && member.Creator && !member.Has(Superuser) &&
		m.Grantor == c.Bootstrap() && c.Version >= 16
}

// MergedMemberships gives a role's memberships with one entry for each role. An automatic
// one comes with no grantor, and only where there is no other.
func (c *Cluster) MergedMemberships(member *Role) []Membership {
	plain := !member.Creator && len(member.Memberships) < 16
	for i := 1; i < len(member.Memberships) && plain; i++ {
		plain = !slices.ContainsFunc(member.Memberships[:i], func(m Membership) bool { return m.Role == member.Memberships[i].Role })
	}
	if plain {
		return member.Memberships
	}
	var out []Membership
	at := make(map[*Role]int, len(member.Memberships))
	for _, m := range member.Memberships {
		if c.IsAutomatic(member, m) {
			m.Grantor = nil
		}
		switch i, ok := at[m.Role]; {
		case !ok:
			at[m.Role], out = len(out), append(out, m)
		case out[i].Grantor == nil:
			out[i] = m
		case m.Grantor != nil:
			out[i].Options |= m.Options
		}
	}
	return out
}

// HeldRoles gives the roles that have members, other than those who only administer them.
func (c *Cluster) HeldRoles() map[*Role]bool {
	held := map[*Role]bool{}
	for _, r := range c.Roles {
		for _, m := range r.Memberships {
			if m.Options&(OptionInherit|OptionSet) != 0 {
				held[m.Role] = true
			}
		}
	}
	return held
}

// ReachableRoles gives a role and all that it is a member of through memberships with one option.
func ReachableRoles(from *Role, through Options, memberships func(*Role) []Membership) []*Role {
	found, seen := []*Role{from}, map[*Role]bool{from: true}
	for i := 0; i < len(found); i++ {
		for _, m := range memberships(found[i]) {
			if m.Options&through != 0 && !seen[m.Role] {
				found, seen[m.Role] = append(found, m.Role), true
			}
		}
	}
	return found
}
