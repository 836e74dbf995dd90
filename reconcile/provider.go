package reconcile

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// Driver is a kind of provider: what can be checked offline, and how to reach a target.
type Driver struct {
	Spec schema.ProviderSpec
	// Open must change nothing on the platform. The engine adds the target's name to every error.
	Open func(ctx context.Context, env Env, t *schema.Target) (Provider, error)
}

// Specs gives the drivers' specs, as schema.Load takes them.
func Specs(drivers []Driver) []*schema.ProviderSpec {
	specs := make([]*schema.ProviderSpec, len(drivers))
	for i := range drivers {
		specs[i] = &drivers[i].Spec
	}
	return specs
}

// Env is what a provider may use of the world around it. The engine fills
// every field before it calls Open.
type Env struct {
	Config *schema.Config
	// Dir is the configuration's folder on disk. Local data goes under its .rolewright folder.
	Dir string
	// Run is the same for all targets of one plan or apply, and differs from any other's.
	Run    string
	Getenv func(string) string
	Now    func() time.Time
	// Log takes requests and SQL at Debug, and at Info what a user should see
	// as it happens, such as a wait. No secret may reach it.
	Log *slog.Logger
	// SetPasswords is the engine's.
	SetPasswords []string
}

// Secret reads the environment variable that a target's setting names. An
// unset or empty variable is an error.
func (e Env) Secret(t *schema.Target, setting string) (string, error) {
	name := t.Settings[setting].String
	if name == "" {
		return "", fmt.Errorf("%s is not set in the target block", setting)
	}
	value := e.Getenv(name)
	if value == "" {
		return "", fmt.Errorf("the environment variable %s, which %s names, is not set", name, setting)
	}
	return value, nil
}

// Reader is all of a provider that planning sees.
type Reader interface {
	// Read gives everything that the target holds, as a new value that the
	// caller may change. A doubtful read is an error, never a smaller state.
	// Rights have no wildcards, and options at their defaults are left out.
	// The catalog's definition stands in for a fixed role's, so a name is enough.
	Read(ctx context.Context) (*state.State, error)
}

// Provider reads and writes one target. The engine calls it from one goroutine at a time.
type Provider interface {
	Reader
	// Write makes one batch of changes, in order, and always follows a Read.
	// On an error, done counts the leading changes that were surely made. After
	// a *RefusedError the apply goes on; after any other error this target stops.
	Write(ctx context.Context, batch []Change) (done int, err error)
	Close() error
}

// Resolver is a provider that must see both sides before they are compared:
// to respell rights as the platform does, or to refuse what this server can't
// hold. It may change either. want still has its wildcards and its own spelling of names.
type Resolver interface {
	Resolve(want, live *state.State) schema.Diagnostics
}

// Vetter is a provider that can tell, before anything is written, what the
// account in use can't do and what would trip a guard. live is the last Read, with
// the roles that are to be renamed already under their new names. The engine reads
// live and the changes meanwhile, so Vet must alter neither.
type Vetter interface {
	Vet(live *state.State, changes []Change) (schema.Diagnostics, []Guard)
}

// Screener is a provider that can tell, before anything is written, which single
// changes can't be made. They are blocked, with those that need them, and the rest
// goes ahead. It is called after a Read, with the changes in the order in which they
// would run, and must not alter them. Vet then sees only those that are not blocked.
type Screener interface {
	Screen(changes []Change) []Obstacle
}

// FactReader is a provider that can report facts for a baseline. ReadFacts follows a Read.
type FactReader interface {
	ReadFacts(ctx context.Context) (state.Facts, error)
}

// AttributeReader is a provider that can give further attributes of accounts, for a roster's source.
type AttributeReader interface {
	// ReadWithAttributes is Read, with each account's Attributes filled. A pull calls it in place of
	// Read, even with no names. The state must be Partial if a person or an assignment may be missing.
	ReadWithAttributes(ctx context.Context, names []string) (*state.State, error)
}

// Locker is a provider that can keep other applies out. The lock is taken
// before the read that an apply relies on, and Close releases it.
type Locker interface {
	Lock(ctx context.Context) error
}

// Batcher is a provider that writes several changes at once. A batch is the
// unit of the journal and of an interruption. It may regroup changes only where
// each stays valid and nobody loses, on the way, access that they have before
// and after. Without it every change is a batch of its own.
type Batcher interface {
	Batches(changes []Change) [][]Change
}

// WorkOrderer is a provider that can't write. Apply hands it the whole plan in
// place of calling Write, and it returns the file where a person finds the steps.
type WorkOrderer interface {
	WorkOrder(ctx context.Context, plan *TargetPlan) (file string, err error)
}

// Sharing is a request to copy the audience of existing content to a role, once.
type Sharing struct {
	// Role and From are names on the platform.
	Role     string   `json:"role"`
	From     []string `json:"from"`
	Content  []string `json:"content"`
	SignedBy string   `json:"signed_by"`
}

// Sharer is a provider that can extend sharing, or order it done.
type Sharer interface {
	// CountSharing gives the items that would be shared, by kind, or nil when it can't tell.
	CountSharing(ctx context.Context, s Sharing) (map[string]int, error)
	// ExtendSharing returns the file of a work order when it is left to a person.
	ExtendSharing(ctx context.Context, s Sharing) (workOrder string, err error)
}
