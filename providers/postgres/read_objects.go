package postgres

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
)

// The columns of every query that lists objects.
const (
	columnKind = iota
	// columnID is the object's OID. For a column it is 0 if no wildcard is to cover it.
	columnID
	columnSchema
	columnName
	// columnDetail is a column's name, a function's argument types, or the identity of a KindOwned.
	columnDetail
	columnOwner
	columnACL
	columnInitial
	columnBuiltin
	// columnWhole is the OID of the table that the object is part of, or is a partition of.
	columnWhole
	// columnDefiner is true for a SECURITY DEFINER function. Other objects lack it.
	columnDefiner

	// relationColumns is the number of columns in relations.sql.
	relationColumns = columnWhole + 1
)

// objectReader makes objects from the rows of one database.
type objectReader struct {
	cluster  *cluster.Cluster
	declared *declared
	database *cluster.Database
	objects  []*cluster.Object

	schemas map[uint32]*cluster.Object
	parts   []part
	// extensionOwners holds, for each object that an extension created, the extension's owner.
	extensionOwners map[catalogRow]*cluster.Role
	// acls holds each distinct ACL once: most objects of a schema have the same.
	acls map[string]cluster.ACL
}

// catalogRow is an object's address on the server. Objects without privileges all go under the catalog 0.
type catalogRow struct{ catalog, oid uint32 }

type part struct {
	*cluster.Object
	of uint32
}

func newObjectReader(c *cluster.Cluster, name string, d *declared) *objectReader {
	return &objectReader{
		cluster: c, declared: d, schemas: map[uint32]*cluster.Object{}, extensionOwners: map[catalogRow]*cluster.Role{}, acls: map[string]cluster.ACL{},
		database: &cluster.Database{
			Name: name, Schemas: map[string]*cluster.Object{}, HasColumns: len(d.columns) > 0,
			Relations: map[uint32]*cluster.Object{}, Functions: map[uint32]*cluster.Object{}, Defaults: map[cluster.DefaultsKey]*cluster.Object{},
		},
	}
}

func (or *objectReader) queries() []query {
	named := cluster.TextArray(slices.Sorted(maps.Keys(or.declared.builtins)))
	return []query{
		queryFile("extensions", or.addExtensionObject),
		queryFile("containers", or.add),
		queryFile("relations", or.addEach, named).withArrays(relationColumns, columnID, columnName),
		queryFile("columns", or.add, named, cluster.TextArray(slices.Sorted(maps.Keys(or.declared.columns)))),
		queryFile("functions", or.add, named),
		queryFile("types", or.add, named),
		queryFile("others", or.add),
		queryFile("owned", or.add),
		queryFile("defaults", or.add),
	}
}

func (or *objectReader) addExtensionObject(r row) error {
	key := catalogRow{oid: r.number(1)}
	for _, k := range cluster.Kinds {
		if k.Catalog == r.number(0) {
			key.catalog = k.Catalog
		}
	}
	or.extensionOwners[key] = or.cluster.RoleByOID(r.number(2))
	return nil
}

// addEach adds the objects of a row that has arrays of OIDs and names.
func (or *objectReader) addEach(r row) error {
	names := r.names(columnName)
	for i, oid := range r.oids(columnID) {
		if err := or.addObject(r, oid, names[i]); err != nil {
			return err
		}
	}
	return nil
}

func (or *objectReader) add(r row) error {
	return or.addObject(r, r.number(columnID), r.text(columnName))
}

func (or *objectReader) addObject(r row, oid uint32, name string) error {
	k := cluster.Kinds[string(r[columnKind])]
	if k == nil {
		return fmt.Errorf("database %q has privileges of a kind that is not known: %s", or.database.Name, r[columnKind])
	}
	o := &cluster.Object{Kind: k, OID: oid, Owner: or.cluster.RoleByOID(r.number(columnOwner)), Builtin: r.flag(columnBuiltin)}
	if !k.Shared {
		o.Database = or.database
	}
	if len(r[columnSchema]) > 0 {
		if o.Schema = or.schemas[r.number(columnSchema)]; o.Schema == nil {
			// It is in a session's temporary schema.
			return nil
		}
		o.Builtin = o.Builtin || o.Schema.Builtin && k.Creates == nil
	}
	o.Unswept = o.Builtin || k == cluster.KindColumn && o.OID == 0
	o.SetNames(name, r.text(columnDetail))

	var err error
	if o.Initial, err = or.parse(r[columnInitial], o.DefaultACL()); err != nil {
		return err
	}
	if o.ACL, err = or.parse(r[columnACL], o.DefaultACL()); err != nil {
		return err
	}
	if len(r[columnACL]) > 0 {
		o.OwnerDenied = o.DeniedToOwner(or.cluster.Version)
	}
	if k.Catalog != 0 || k == cluster.KindOwned {
		o.ExtensionOwner = or.extensionOwners[catalogRow{k.Catalog, o.OID}]
	}
	if k == cluster.KindOwned && o.Detail == "EXTENSION" {
		o.ExtensionOwner = o.Owner
	}
	switch db := or.database; {
	case k == cluster.KindFunction:
		if db.Functions[o.OID] = o; r.flag(columnDefiner) {
			db.Definers = append(db.Definers, o)
		}
	case k == cluster.KindDatabase:
		db.Object = o
	case k == cluster.KindSchema:
		or.schemas[o.OID], db.Schemas[cluster.PathSegment(name)] = o, o
	case k == cluster.KindTable, k == cluster.KindSequence:
		db.Relations[o.OID] = o
	case k == cluster.KindColumn:
		db.HasColumns = db.HasColumns || !o.Builtin
	case k.Creates != nil:
		db.Defaults[cluster.DefaultsKey{Kind: k, Container: cmp.Or(o.Schema, db.Object), Creator: o.Owner}] = o
	}
	if of := r.number(columnWhole); of != 0 {
		or.parts = append(or.parts, part{o, of})
	}
	or.objects = append(or.objects, o)
	return nil
}

// parse reads an ACL. NULL does not mean "nothing", but the default for the object's kind.
func (or *objectReader) parse(text []byte, whenNull cluster.ACL) (cluster.ACL, error) {
	if len(text) == 0 {
		return whenNull, nil
	}
	if known, ok := or.acls[string(text)]; ok {
		return known, nil
	}
	parsed, err := or.cluster.ParseACL(string(text))
	or.acls[string(text)] = parsed
	return parsed, err
}

// link ties parts to their tables and partitions to their parents, once all are read.
func (or *objectReader) link() {
	for _, p := range or.parts {
		switch table := or.database.Relations[p.of]; {
		case table == nil:
		case p.Kind == cluster.KindTable:
			p.Parent = table
		default:
			p.Whole, table.Parts = table, append(table.Parts, p.Object)
		}
	}
	type columnKey struct {
		table *cluster.Object
		name  string
	}
	columns := map[columnKey]*cluster.Object{}
	for _, p := range or.parts {
		if p.Kind == cluster.KindColumn && p.Whole != nil {
			columns[columnKey{p.Whole, p.Detail}], p.ExtensionOwner = p.Object, p.Whole.ExtensionOwner
		}
	}
	for key, column := range columns {
		column.Parent = columns[columnKey{key.table.Parent, key.name}]
	}
	for _, o := range or.objects {
		o.Unswept = o.Unswept || o.Parent != nil || o.ExtensionOwner != nil
	}
}
