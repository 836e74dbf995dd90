package cluster

import (
	"strings"

	"github.com/rolewright/rolewright/schema"
)

// DisabledMark ends the comment of a disabled account. Nothing else tells one from a role.
const DisabledMark = "[disabled by rolewright]"

// Attributes is a set of role attributes, in the order of attributes.sql.
type Attributes uint8

// The attributes.
const (
	Superuser Attributes = 1 << iota
	CreateDB
	CreateRole
	Replication
	bypassRLS
	CanLogin
	NoInherit
)

// AttributeNames gives each attribute's value in a right, by bit.
var AttributeNames = [...]string{"superuser", "createdb", "createrole", "replication", "bypassrls", "login", "noinherit"}

// Role is a row of pg_roles: a role or an account.
type Role struct {
	Name, Comment string
	// Number counts the roles of a read from 1, and goes on with those that a script creates. It is 0 for any other.
	Number     int32
	Attributes Attributes
	// Account is true for a person's login, even a disabled one.
	Account bool
	// Creator marks the account in use, and an ignored one with CREATEROLE, which may be in use at other times.
	Creator bool
	// Missing marks a role that an ACL or a membership names but that does not exist.
	Missing bool
	// ValidUntil and ConnectionLimit are "" when there is no limit.
	ValidUntil, ConnectionLimit string
	Memberships                 []Membership
	Settings                    []schema.Right
	// HasSessions is read only for a target that ends them.
	HasSessions bool
}

// Public stands for PUBLIC, whose name no role can have.
var Public = &Role{Name: "public"}

func (r *Role) Has(a Attributes) bool { return r.Attributes&a != 0 }

func (r *Role) Predefined() bool { return strings.HasPrefix(r.Name, "pg_") }

// DatabaseOwnerRole has one member that no catalog lists: the owner of the current database.
const DatabaseOwnerRole = "pg_database_owner"

// NoInheritRight is the NOINHERIT attribute as a right.
var NoInheritRight = schema.Right{Path: ModuleAttributes, Value: "noinherit"}
