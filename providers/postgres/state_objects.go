package postgres

import (
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/schema"
)

// addObjects lists the objects, and gives each holder its rights on them.
func (b *stateBuilder) addObjects() {
	allColumns := !slices.ContainsFunc(b.Databases, func(db *cluster.Database) bool { return !db.HasColumns })
	for module, k := range cluster.Kinds {
		// Default privileges and parameters exist once they are granted. Resolve lists those that the files name.
		if k.Creates == nil && k != cluster.KindParameter && (k != cluster.KindColumn || allColumns) {
			b.state.Objects[module] = []string{}
		}
	}
	b.makeRoomForRights()
	for _, o := range b.Objects {
		if incidental, ok := describeIncidental(o); ok {
			b.state.Incidental[o.Path] = incidental
		}
		if o.Unswept {
			b.state.Unswept[o.Path] = true
		} else if paths, ok := b.state.Objects[o.Kind.Module]; ok {
			b.state.Objects[o.Kind.Module] = append(paths, o.Path)
		}
		b.addOwner(o)
		for _, e := range o.ACL.ByGrantee() {
			if e.Grantee != o.Owner {
				b.addPrivileges(o, e.Grantee, e.Privileges)
			}
		}
		switch {
		case o.Builtin || o.Kind.Global:
			b.addRevoked(o)
		case o.ExtensionOwner != nil:
			for _, value := range (o.ExpectedOfPublic() &^ o.ACL.Of(cluster.Public)).Values() {
				b.hold(cluster.Public, heldRight(cluster.ModuleRevoked, o.Path+":"+value))
			}
		case o.Initial.Of(cluster.Public)&^o.ACL.Of(cluster.Public) != 0:
			b.state.Roles[cluster.Public.Name].Narrowed = true
		}
	}
}

// makeRoomForRights sizes each holder's list once. Growing it right by right would take several times its memory.
func (b *stateBuilder) makeRoomForRights() {
	counts := map[*cluster.Role]int{}
	for _, o := range b.Objects {
		counts[o.Owner]++
		for _, e := range o.ACL {
			if e.Grantee != o.Owner {
				counts[e.Grantee] += e.Privileges.Count()
			}
		}
	}
	for holder, count := range counts {
		if rights := rightsOf(b.state, holder.Name); rights != nil {
			*rights = slices.Grow(*rights, count)
		}
	}
}

func (b *stateBuilder) addOwner(o *cluster.Object) {
	switch {
	case !b.Ownable(o):
	case o.Owner.Name != cluster.DatabaseOwnerRole:
		held := heldRight(o.Path, cluster.ValueOwner)
		held.Implicit, held.Follows = b.ComesWithExtension(o, o.Owner, 0), o.Whole != nil || o.Follows(o.Owner, cluster.ValueOwner)
		b.hold(o.Owner, held)
	default:
		b.holdAsDatabaseOwner(o, o.Kind.AllOn(b.Version).Grantable())
		if o.Kind != cluster.KindSchema || o.Name != cluster.QuoteName("public") {
			b.stray(o.Owner, "owns %s", o.Path)
		}
	}
}

func (b *stateBuilder) holdAsDatabaseOwner(o *cluster.Object, p cluster.Privileges) {
	// On 15, NOINHERIT covers the membership in pg_database_owner like any other.
	if o.Database != nil && (b.Version >= 16 || !o.Database.Object.Owner.Has(cluster.NoInherit)) {
		b.hold(o.Database.Object.Owner, appendImplicit(nil, o.Path, p)...)
	}
}

func (b *stateBuilder) addPrivileges(o *cluster.Object, grantee *cluster.Role, p cluster.Privileges) {
	var initial cluster.Privileges
	if grantee == cluster.Public || grantee.Predefined() || o.Builtin {
		initial = o.Initial.Of(grantee)
	}
	if grantee.Name == cluster.DatabaseOwnerRole {
		b.holdAsDatabaseOwner(o, p)
		for _, value := range (p &^ initial).Values() {
			b.stray(grantee, "holds %s:%s", o.Path, value)
		}
		return
	}
	rights := rightsOf(b.state, grantee.Name)
	for bit, value := range p.Values() {
		held := heldRight(o.Path, value)
		held.Follows = o.Follows(grantee, value)
		switch {
		case !o.Builtin && b.ComesWithExtension(o, grantee, bit):
			held.Implicit = true
		case bit&initial == 0:
		case !o.Builtin && !o.Kind.Global:
			held.Default = true
		case o.Kind.Global || !b.named(o):
			// Thousands of these would drown every list of what someone can do.
			continue
		default:
			held.Implicit = true
		}
		*rights = append(*rights, held)
	}
}

// named reports whether the files may name a built-in object.
func (b *stateBuilder) named(o *cluster.Object) bool {
	if len(b.declared.builtins) == 0 {
		return false
	}
	path, _ := schema.ParsePath(o.Path)
	return b.declared.builtins[path[min(3, len(path)-1)].Name]
}

// addRevoked records the privileges that an object came with and no longer gives.
func (b *stateBuilder) addRevoked(o *cluster.Object) {
	for _, e := range o.Initial {
		if e.Grantee == o.Owner || e.Grantee == b.Bootstrap() {
			continue
		}
		for _, value := range (e.Privileges &^ o.ACL.Of(e.Grantee)).Values() {
			if e.Grantee == cluster.Public {
				b.hold(cluster.Public, heldRight(cluster.ModuleRevoked, o.Path+":"+value))
			} else {
				b.stray(e.Grantee, "no longer holds %s:%s", o.Path, value)
			}
		}
	}
}
