package life

import (
	"slices"

	"github.com/rolewright/rolewright/schema"
)

// declaredRoles gives the roles as the files define them.
func (l *Life) declaredRoles() view {
	v := view{accounts: map[string]Account{}, roles: map[string]Role{}}
	for _, r := range l.roles {
		if !r.deleted {
			v.roles[r.label] = Role{Name: r.name, Rights: l.existing(r.rights), Parents: r.parents}
		}
	}
	return v
}

func (l *Life) person(key string) *person {
	if i := slices.IndexFunc(l.people, func(p person) bool { return p.label == key }); i >= 0 {
		return &l.people[i]
	}
	// An undeclared account is treated like a member whose block was deleted.
	return &person{deleted: true}
}

// foresee gives what the manual says that a platform holds once an apply has done all, and every request is approved.
func (l *Life) foresee(before view) view {
	after := l.declaredRoles()
	for label, r := range before.roles {
		if known := l.role(label); !l.declares(label) && l.unmanaged != schema.UnmanagedDelete && (known == nil || !known.removed) {
			after.roles[label] = r
		}
	}
	exists := func(label string) bool { _, ok := after.roles[label]; return ok }
	for label, r := range after.roles {
		r.Parents = where(r.Parents, exists)
		after.roles[label] = r
	}
	keys := everyone(before)
	for _, p := range l.people {
		keys = union(keys, []string{p.label})
	}
	for _, key := range keys {
		a, had := before.accounts[key]
		a.Roles = where(a.Roles, func(label string) bool { return exists(label) && !l.declares(label) })
		if a = l.foreseeAccount(l.person(key), a); had || a.Enabled || a.Guest {
			after.accounts[key] = a
		}
	}
	return after
}

// foreseeAccount takes an account that holds only its undeclared roles.
func (l *Life) foreseeAccount(p *person, a Account) Account {
	catalog := l.Target.Catalog
	roles, rights := p.given(l.today)
	inactive := !p.deleted && !p.active(l.today)
	a.Pending, a.Denied, a.Invited, a.Allowed = nil, nil, false, nil
	if inactive || l.exact && !p.deleted {
		a.Roles, a.Rights = nil, nil
	}
	if p.belongs() {
		a.Rights = l.existing(rights)
	}
	a.Roles = union(a.Roles, roles)
	switch {
	case inactive && l.disablesLeavers(), !inactive && !p.belongs() && l.provision == schema.ProvisionFull && !l.mayStayOpen(p) && !a.Guest:
		if a.Enabled, a.Guest = false, false; catalog.DisableRemoves {
			a.Roles, a.Rights = nil, nil
		}
	case inactive || !l.needsAccount(p):
	case catalog.Guests && !a.Enabled && (len(roles) == 0 || l.provision == schema.ProvisionNone):
		a.Guest = true
	case l.provision != schema.ProvisionNone:
		a.Enabled, a.Guest = true, false
	}
	return a
}

func (l *Life) disablesLeavers() bool {
	return l.provision == schema.ProvisionFull || l.provision == schema.ProvisionCreate && !l.Target.Catalog.DisableRemoves
}

// needsAccount is false of a member whose only blocks on the target have expired.
func (l *Life) needsAccount(p *person) bool {
	roles, rights := p.given(l.today)
	return p.active(l.today) && (p.named || len(roles)+len(rights) > 0)
}

// mayStayOpen marks the one case on which the manual is silent: under provision = "full", the account of
// an active member who is given nothing, and is tied to the target only by exact_members or an expired block.
func (l *Life) mayStayOpen(p *person) bool {
	return l.provision == schema.ProvisionFull && p.active(l.today) && !l.needsAccount(p) && (l.exact || p.belongs())
}

// ended gives the roles and direct rights that a person's expired blocks gave, and no other block does.
func (l *Life) ended(p *person) (roles, rights []string) {
	if p.deleted {
		return nil, nil
	}
	roles, rights = p.from(func(t term) bool { return t.expired(l.today) })
	keptRoles, keptRights := p.given(l.today)
	return minus(roles, keptRoles), minus(l.included(l.existing(rights)), l.included(l.existing(keptRights)))
}

// withoutEndings takes what has expired out of a view. It goes first, and waits for nothing.
func (l *Life) withoutEndings(v view) view {
	v = v.clone()
	for key, a := range v.accounts {
		roles, rights := l.ended(l.person(key))
		a.Roles, a.Rights, a.Allowed = minus(a.Roles, roles), minus(l.included(a.Rights), rights), nil
		v.accounts[key] = a
	}
	return v
}
