package reconcile_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// catalogs are the made-up platforms that the engine's tests run on.
const catalogs = `
catalog "office" {
  inheritance   = true
  direct_rights = true
  defaults      = { wiki = { local = "read" }, chat = ["post"] }
  module "wiki" {
    key "local" { levels = ["read", "share", "admin"] }
    key "global" {
      levels = ["read", "share"]
      value "share" { implies = ["wiki.local:share"] }
    }
  }
  module "chat" { values = ["post"] }
  module "pay" { values = ["make", "approve"] }
  module "users" { values = ["manage"] }
  module "schema" {
    segments = ["schema"]
    values   = ["usage"]
  }
  module "table" {
    segments = ["schema", "table"]
    values   = ["select", "insert", "own"]
    value "own" { owner = true }
  }
  relation "may_manage" {}
  option "admin" {}
  option "regions" { list = true }
  option "teams" { list = true }
  administrator "manager" {
    rights          = ["users:manage"]
    needed_to_apply = true
  }
}
catalog "tree" {
  inheritance     = true
  max_parents     = 1
  max_roles       = 2
  disable_removes = true
  defaults        = { chat = "global" }
  module "chat" { levels = ["local", "global"] }
  module "pay" { values = ["make", "approve"] }
}
catalog "bank" {
  max_roles = 1
  module "pay" { values = ["view", "make", "approve"] }
  role "viewer" { rights = { pay = ["view"] } }
  role "maker" { rights = { pay = ["view", "make"] } }
  role "checker" { rights = { pay = ["view", "approve"] } }
}
catalog "perks" {
  module "menu" { values = ["it", "hooks", "faq"] }
  role "boss" {}
  role "it" { rights = { menu = ["it"] } }
  role "hooks" {
    rights   = { menu = ["hooks"] }
    requires = ["it"]
  }
  role "faq" { rights = { menu = ["faq"] } }
  role "line" { automatic = true }
  administrator "boss" { roles = ["boss"] }
  approval {
    approver     = "boss"
    lapses_after = "7d"
  }
}
check "unused-role" { severity = "off" }
check "expiring" { severity = "off" }
`

// platform is a target in memory. It makes changes as they come, with no rules of its own.
type platform struct {
	*state.State
	log *[]string
	// holdAssigns makes every assignment pending. deaf accepts changes and makes none.
	holdAssigns, deaf bool
	readError         error
	// onWrite may refuse a change.
	onWrite func(reconcile.Change) error
	opened  int
}

func (p *platform) Close() error { return nil }

func (p *platform) Read(context.Context) (*state.State, error) {
	s := *p.State
	s.Roles, s.Accounts = map[string]*state.Role{}, map[string]*state.Account{}
	for name, r := range p.Roles {
		s.Roles[name] = &state.Role{
			Name: name, Description: r.Description, Builtin: r.Builtin, SharedName: r.SharedName,
			Rights: slices.Clone(r.Rights), Parents: slices.Clone(r.Parents), Relations: map[string][]string{"may_manage": slices.Clone(r.Relations["may_manage"])},
		}
	}
	for name, a := range p.Accounts {
		s.Accounts[name] = &state.Account{Name: name, ID: a.ID, Email: a.Email, OtherEmails: a.OtherEmails, Status: a.Status, Builtin: a.Builtin, Assignments: slices.Clone(a.Assignments), Rights: slices.Clone(a.Rights)}
	}
	return &s, p.readError
}

func (p *platform) Write(_ context.Context, batch []reconcile.Change) (int, error) {
	for i, c := range batch {
		if p.onWrite != nil {
			if err := p.onWrite(c); err != nil {
				if refusal, ok := errors.AsType[*reconcile.RefusedError](err); ok {
					refusal.Index = i
				}
				return i, err
			}
		}
		*p.log = append(*p.log, c.String())
		if !p.deaf {
			p.make(c)
		}
	}
	return len(batch), nil
}

// refuse makes the platform turn down the changes that read like this.
func (p *platform) refuse(lines ...string) {
	p.onWrite = func(c reconcile.Change) error {
		if slices.Contains(lines, c.String()) {
			return &reconcile.RefusedError{Err: errRefused}
		}
		return nil
	}
}

func (p *platform) make(c reconcile.Change) {
	role, account := p.Roles[c.Role], p.Accounts[c.Account]
	drop := func(list []string) []string {
		return slices.DeleteFunc(list, func(s string) bool { return s == c.Other })
	}
	switch c.Op {
	case reconcile.CreateRole:
		p.role(c.Role).Description = c.Text.Description
	case reconcile.UpdateRole:
		role.Description = c.Text.Description
	case reconcile.RenameRole:
		p.Roles[c.Role] = p.Roles[c.From]
		delete(p.Roles, c.From)
		for _, a := range p.Accounts {
			if held := a.Assignment(c.From); held != nil {
				held.Role = c.Role
			}
		}
	case reconcile.RenameAccount:
		p.Accounts[c.Account] = p.Accounts[c.From]
		delete(p.Accounts, c.From)
	case reconcile.DeleteRole:
		delete(p.Roles, c.Role)
	case reconcile.CreateAccount, reconcile.EnableAccount:
		p.account(c.Account).Status = state.Live
	case reconcile.DisableAccount:
		account.Status = state.Disabled
	case reconcile.Inherit:
		role.Parents = append(role.Parents, c.Other)
	case reconcile.Disinherit:
		role.Parents = drop(role.Parents)
	case reconcile.Relate:
		role.Relations["may_manage"] = append(role.Relations["may_manage"], c.Other)
	case reconcile.Unrelate:
		role.Relations["may_manage"] = drop(role.Relations["may_manage"])
	case reconcile.Grant, reconcile.Revoke, reconcile.SetLevel:
		if account != nil {
			account.Rights = changedRights(account.Rights, c)
		} else {
			role.Rights = changedRights(role.Rights, c)
		}
	default:
		account.Assignments = slices.DeleteFunc(account.Assignments, func(a state.Assignment) bool { return a.Role == c.Role || a.Role == c.From })
		if c.Op.Effect() != reconcile.Removes {
			held := state.Assignment{Role: c.Role, Options: c.Options}
			if p.holdAssigns {
				held.Status = state.Pending
			}
			account.Assignments = append(account.Assignments, held)
		}
	}
}

func changedRights(rights []state.Held, c reconcile.Change) []state.Held {
	for _, r := range c.Rights() {
		rights = slices.DeleteFunc(rights, func(h state.Held) bool { return h.Right == r || h.Path == r.Path && h.Value == c.From })
		if c.Op != reconcile.Revoke {
			rights = append(rights, state.Held{Right: r})
		}
	}
	return rights
}

func held(rights ...string) (out []state.Held) {
	for _, text := range rights {
		r, err := schema.ParseRight(text)
		if err != nil {
			panic(err)
		}
		out = append(out, state.Held{Right: r})
	}
	return out
}

func (p *platform) role(name string, rights ...string) *state.Role {
	if p.Roles[name] == nil {
		p.Roles[name] = &state.Role{Name: name, Relations: map[string][]string{}}
	}
	p.Roles[name].Rights = append(p.Roles[name].Rights, held(rights...)...)
	return p.Roles[name]
}

// account adds an account with roles, each written NAME or NAME/STATUS.
func (p *platform) account(name string, roles ...string) *state.Account {
	if p.Accounts[name] == nil {
		p.Accounts[name] = &state.Account{Name: name}
	}
	a := p.Accounts[name]
	for _, text := range roles {
		role, status, _ := strings.Cut(text, "/")
		a.Assignments = append(a.Assignments, state.Assignment{Role: p.role(role).Name, Status: state.Status(status)})
	}
	return a
}

// world is some platforms, a clock, and a log of every write in order.
type world struct {
	t         *testing.T
	platforms map[string]*platform
	now       time.Time
	log       []string

	swapsInSteps bool
	// wrap, if set, gives each platform further abilities.
	wrap func(*platform) reconcile.Provider
}

func newWorld(t *testing.T) *world {
	return &world{t: t, platforms: map[string]*platform{}, now: time.Date(2027, 1, 15, 12, 0, 0, 0, time.UTC)}
}

// on gives a target's platform. One named after a catalog with fixed roles starts with them.
func (w *world) on(target string) *platform {
	if w.platforms[target] == nil {
		p := &platform{State: state.New(), log: &w.log}
		p.Identity = "memory:" + target
		for _, role := range map[string][]string{"bank": {"viewer", "maker", "checker"}, "perks": {"boss", "it", "hooks", "faq", "line"}}[target] {
			p.role(role)
		}
		w.platforms[target] = p
	}
	return w.platforms[target]
}

// target writes a block for the target that is named after its catalog.
func target(name string, settings ...string) string {
	return fmt.Sprintf("target %q {\n provider = \"memory\"\n catalog = %[1]q\n%s\n}\n", name, strings.Join(settings, "\n"))
}

func (w *world) engine(hcl string) *reconcile.Engine {
	w.t.Helper()
	drivers := []reconcile.Driver{{
		Spec: schema.ProviderSpec{
			Name: "memory", CatalogUse: schema.CatalogRequired, Provision: schema.ProvisionCreate, SwapsInSteps: w.swapsInSteps,
			Settings: []schema.SettingSpec{{Name: "url", Connection: true}, {Name: "note"}},
		},
		Open: func(_ context.Context, _ reconcile.Env, t *schema.Target) (reconcile.Provider, error) {
			w.platforms[t.Name].opened++
			if w.wrap != nil {
				return w.wrap(w.platforms[t.Name]), nil
			}
			return w.platforms[t.Name], nil
		},
	}}
	files := fstest.MapFS{"main.hcl": {Data: []byte(hcl)}, "catalogs.hcl": {Data: []byte(catalogs)}}
	cfg, ds := schema.Load(files, schema.LoadOptions{Providers: reconcile.Specs(drivers)})
	if ds.HasErrors() {
		w.t.Fatal(ds)
	}
	for _, t := range cfg.Targets {
		w.on(t.Name)
	}
	return &reconcile.Engine{Config: cfg, Drivers: drivers, Now: func() time.Time { return w.now }}
}

func (w *world) plan(hcl string) *reconcile.Plan {
	w.t.Helper()
	return w.engine(hcl).Plan(w.t.Context(), reconcile.PlanOptions{})
}

func (w *world) applyWith(hcl string, o reconcile.ApplyOptions) *reconcile.Result {
	w.t.Helper()
	w.log = nil
	return w.engine(hcl).Apply(w.t.Context(), o)
}

// apply must succeed and leave nothing to do. It gives the writes, in order.
func (w *world) apply(hcl string, allow ...reconcile.GuardName) []string {
	w.t.Helper()
	if r := w.applyWith(hcl, reconcile.ApplyOptions{PlanOptions: reconcile.PlanOptions{Allow: allow}}); r.Diagnostics.HasErrors() {
		w.t.Fatal(r.Diagnostics)
	}
	equal(w.t, "the plan after apply", changes(w.plan(hcl)), nil)
	return w.log
}

func changes(p *reconcile.Plan) (out []string) {
	for _, t := range p.Targets {
		for _, c := range t.Changes {
			out = append(out, c.String())
		}
	}
	return out
}

func codes(ds schema.Diagnostics) []string {
	found := map[string]bool{}
	for _, d := range ds {
		found[string(d.Severity)+" "+d.Code] = true
	}
	return slices.Sorted(maps.Keys(found))
}

func guards(p *reconcile.Plan) (out []string) {
	for _, g := range p.Guards {
		out = append(out, string(g.Name)+": "+g.Message)
	}
	return out
}

func pending(all []reconcile.Pending) (out []string) {
	for _, p := range all {
		out = append(out, string(p.State)+": "+p.Change.String())
	}
	return out
}

func equal(t *testing.T, what string, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s (-want +got):\n%s", what, cmp.Diff(want, got))
	}
}

func mentions(t *testing.T, got any, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if text := fmt.Sprint(got); !strings.Contains(text, want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}

var errRefused = errors.New("the platform said no")
