package reconcile_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

func unmade(list []reconcile.Unmade) (out []string) {
	for _, u := range list {
		out = append(out, u.Code+": "+u.Change.String())
	}
	return out
}

// atomic makes all of a batch or none of it, and may not know which change it refuses.
type atomic struct {
	*platform
	refuses func(c reconcile.Change) (object string, refused bool)
	vague   bool
}

func (a atomic) Batches(changes []reconcile.Change) [][]reconcile.Change {
	return [][]reconcile.Change{slices.Clone(changes)}
}

func (a atomic) Write(ctx context.Context, batch []reconcile.Change) (int, error) {
	for i, c := range batch {
		if object, refused := a.refuses(c); refused {
			if a.vague {
				i = reconcile.UnknownIndex
			}
			return 0, &reconcile.RefusedError{Index: i, Object: object, Err: errRefused}
		}
	}
	return a.platform.Write(ctx, batch)
}

const movers = `
	role "office" "old" { rights = { chat = ["post"] } }
	role "office" "new" { rights = { chat = ["post"] } }
	member "ada" { roles = [role.office.new] }
	member "bob" { roles = [role.office.new] }
	member "cy" { roles = [role.office.new] }`

func moversWorld(t *testing.T) *world {
	w := newWorld(t)
	w.on("office").role("old", "chat:post")
	w.on("office").role("new", "chat:post")
	w.on("office").account("ada", "old")
	w.on("office").account("bob", "old")
	return w
}

func TestARefusalCostsOnlyWhatNeedsIt(t *testing.T) {
	refused := []string{"create account cy", "assign new to ada"}
	refuses := func(c reconcile.Change) (string, bool) { return "", slices.Contains(refused, c.String()) }
	for name, wrap := range map[string]func(*platform) reconcile.Provider{
		"one at a time": func(p *platform) reconcile.Provider { p.refuse(refused...); return p },
		"atomic":        func(p *platform) reconcile.Provider { return atomic{p, refuses, false} },
		"no index":      func(p *platform) reconcile.Provider { return atomic{p, refuses, true} },
	} {
		t.Run(name, func(t *testing.T) {
			w, journal := moversWorld(t), &diary{w: newWorld(t)}
			w.wrap = wrap
			r := w.applyWith(target("office")+movers, reconcile.ApplyOptions{Journal: journal})
			equal(t, "writes", w.log, []string{"assign new to bob", "unassign old from bob"})
			got := r.Targets[0]
			equal(t, "refused", unmade(got.Refused), []string{"refused: create account cy", "refused: assign new to ada"})
			equal(t, "skipped", unmade(got.Skipped), []string{"needs: assign new to cy", "needs: unassign old from ada"})
			equal(t, "diagnostics", codes(r.Diagnostics), []string{"error apply-failed"})
			mentions(t, got.Skipped, "first it must assign new to ada (the platform said no)")
			mentions(t, journal.w.log, "refused [create account cy]", "skipped [unassign old from ada]")
			if !got.ReadBack || got.Verified || len(got.Applied) != 2 || len(got.NotApplied) != 4 {
				t.Errorf("result: %+v", got)
			}
		})
	}
}

func TestOneRefusedObjectSparesTheOthers(t *testing.T) {
	w := newWorld(t)
	p := w.on("office")
	p.Objects = map[string][]string{"table": {"table.s.a", "table.s.b", "table.s.c"}}
	left := p.account("left")
	left.Rights = held("table.s.a:select", "table.s.b:select", "table.s.c:select")
	w.wrap = func(p *platform) reconcile.Provider {
		return atomic{platform: p, refuses: func(c reconcile.Change) (string, bool) { return "table.s.b", slices.Contains(c.Objects, "table.s.b") }}
	}
	r := w.applyWith(target("office")+`member "left" { active = false }`, reconcile.ApplyOptions{})
	equal(t, "diagnostics", codes(r.Diagnostics), []string{"error apply-failed"})
	equal(t, "refused objects", r.Targets[0].Refused[0].Objects, []string{"table.s.b"})
	if len(left.Rights) != 1 || left.Status != state.Disabled {
		t.Errorf("the leaver: %+v", left)
	}
}

// splitter is a provider of the first interface that reshapes its changes, and knows no refusals.
type splitter struct{ *platform }

func (s splitter) Batches(changes []reconcile.Change) (batches [][]reconcile.Change) {
	for _, c := range changes {
		for _, right := range c.Rights() {
			c.Right, c.Objects = right, nil
			batches = append(batches, []reconcile.Change{c})
		}
	}
	return batches
}

func TestAProviderMayReshapeItsBatches(t *testing.T) {
	w := newWorld(t)
	w.on("office").Objects = map[string][]string{"table": {"table.s.a", "table.s.b"}}
	w.wrap = func(p *platform) reconcile.Provider { return splitter{p} }
	r := w.applyWith(target("office")+`role "office" "r" { rights = { table = { "s.*" = ["select"] } } }`, reconcile.ApplyOptions{})
	if got := r.Targets[0]; len(w.log) != 3 || !got.Verified || len(got.Applied) != 2 || len(got.NotApplied) > 0 {
		t.Errorf("wrote %q, result %+v", w.log, got)
	}
}

func TestARightThatMovesBetweenRolesIsKept(t *testing.T) {
	for refused, want := range map[string][]string{
		"assign b to ada":          {"grant pay:make to role b", "revoke chat:post from role a"},
		"grant pay:make to role b": {"assign b to ada", "revoke chat:post from role a"},
	} {
		w := newWorld(t)
		w.on("office").role("a", "pay:make", "chat:post")
		w.on("office").role("b")
		w.on("office").account("ada", "a")
		w.on("office").refuse(refused)
		w.applyWith(target("office")+`
			role "office" "a" {}
			role "office" "b" { rights = { pay = ["make"] } }
			member "ada" { roles = [role.office.a, role.office.b] }`, reconcile.ApplyOptions{})
		equal(t, refused, w.log, want)
	}
}

func TestNobodyBorrowsARightOnTheWay(t *testing.T) {
	for refused, want := range map[string][]string{
		"":                            {"unassign r from ada", "grant pay:approve to role r", "revoke pay:make from role r", "assign r to bob"},
		"unassign r from ada":         nil,
		"revoke pay:make from role r": {"unassign r from ada", "grant pay:approve to role r"},
	} {
		w := newWorld(t)
		w.on("office").role("r", "pay:make")
		w.on("office").account("ada", "r")
		w.on("office").account("bob")
		w.on("office").refuse(refused)
		w.applyWith(target("office")+"role \"office\" \"r\" { rights = { pay = [\"approve\"] } }\nmember \"bob\" { roles = [role.office.r] }", reconcile.ApplyOptions{})
		equal(t, "with \""+refused+"\" refused", w.log, want)
	}
}

func TestNobodyBorrowsFromAParentThatReplacesAnother(t *testing.T) {
	for refused, want := range map[string][]string{
		"":                    {"unassign r from ada", "make role r inherit new", "stop role r inheriting old"},
		"unassign r from ada": nil,
	} {
		w := newWorld(t)
		w.on("tree").role("old", "pay:make")
		w.on("tree").role("new", "pay:approve")
		w.on("tree").role("r").Parents = []string{"old"}
		w.on("tree").account("ada", "r")
		w.on("tree").refuse(refused)
		w.applyWith(target("tree")+`
			role "tree" "old" { rights = { pay = ["make"] } }
			role "tree" "new" { rights = { pay = ["approve"] } }
			role "tree" "r" { inherits = [role.tree.new] }`, reconcile.ApplyOptions{})
		equal(t, "with \""+refused+"\" refused", w.log, want)
	}
}

func TestASwapWaitsForTheMembersOtherNewRole(t *testing.T) {
	for refused, want := range map[string][]string{
		"":                {"assign c to ada", "move ada from a to b"},
		"assign c to ada": nil,
	} {
		w := newWorld(t)
		w.on("tree").role("a", "pay:make")
		w.on("tree").role("b")
		w.on("tree").role("c", "pay:make")
		w.on("tree").account("ada", "a")
		w.on("tree").refuse(refused)
		w.applyWith(target("tree")+`
			role "tree" "a" { rights = { pay = ["make"] } }
			role "tree" "b" {}
			role "tree" "c" { rights = { pay = ["make"] } }
			member "ada" { roles = [role.tree.b, role.tree.c] }`, reconcile.ApplyOptions{})
		equal(t, "with \""+refused+"\" refused", w.log, want)
	}
}

func TestAnAccountThatAPolicyRemovesEarlyIsEmptiedBeforeThat(t *testing.T) {
	w := newWorld(t)
	w.on("tree").role("a", "pay:make")
	w.on("tree").role("b")
	w.on("tree").account("ada", "a", "b")
	writes := w.apply(target("tree", `provision = "full"`)+`
		role "tree" "a" { rights = { pay = ["approve"] } }
		role "tree" "b" {}
		member "ada" { active = false }
		policy "p" { conflict = ["tree/pay:make", "tree/pay:approve"] }`, reconcile.Irreversible)
	equal(t, "writes", writes, []string{
		"unassign a from ada", "unassign b from ada", "disable account ada", "revoke pay:make from role a", "grant pay:approve to role a",
	})
}

func TestNobodyJoinsANewRoleWhoseDefaultWasNotLowered(t *testing.T) {
	for refused, want := range map[string][]string{
		"grant pay:make to role r":   {"create role r", "grant chat:local to role r", "make role child inherit r", "assign r to ada"},
		"grant chat:local to role r": {"create role r", "grant pay:make to role r"},
	} {
		w := newWorld(t)
		w.on("tree").role("child")
		w.on("tree").account("ada")
		w.on("tree").refuse(refused)
		w.applyWith(target("tree")+`
			role "tree" "r" { rights = { chat = "local", pay = ["make"] } }
			role "tree" "child" { inherits = [role.tree.r] }
			member "ada" { roles = [role.tree.r] }`, reconcile.ApplyOptions{})
		equal(t, "with \""+refused+"\" refused", w.log, want)
	}
}

func TestWhatCannotBeMadeIsBlocked(t *testing.T) {
	const leaver = "\nmember \"left\" { active = false }\n"
	const role = `role "office" "r" { rights = { table = { "s.gone" = ["select", "insert"] } } }` + "\n"
	for name, tc := range map[string]struct {
		hcl           string
		prepare       func(*platform)
		code          string
		blocked, more []string
	}{
		"an object": {
			hcl: role + `member "ada" { roles = [role.office.r] }`, code: "error unknown-object",
			prepare: func(p *platform) { p.role("r", "table.s.a:select"); p.account("ada") },
			blocked: []string{"unknown-object: grant table.s.gone:insert to role r", "unknown-object: grant table.s.gone:select to role r", "needs: revoke table.s.a:select from role r"},
			more:    []string{"assign r to ada"},
		},
		"an object that is to come": {
			hcl: role + `check "unknown-object" { severity = "warning" }`, code: "warning unknown-object", more: []string{"create role r"},
			blocked: []string{"unknown-object: grant table.s.gone:insert to role r", "unknown-object: grant table.s.gone:select to role r"},
		},
		"a policy's object": {
			hcl:     "role \"office\" \"r\" {}\nmember \"ada\" { roles = [role.office.r] }\npolicy \"p\" {\n holders = \"office/table.s.gone:select\"\n max = 0\n}",
			prepare: func(p *platform) { p.role("r"); p.account("ada") },
			code:    "error unknown-object", blocked: []string{"unknown-object: assign r to ada"},
		},
		"an account": {
			hcl: "role \"office\" \"r\" {}\nmember \"ada\" { roles = [role.office.r] }", code: "error missing-account",
			blocked: []string{"missing-account: assign r to ada"}, more: []string{"create role r"},
		},
		"a fixed right": {
			hcl: `role "office" "r" {}`, code: "error fixed-right", blocked: []string{"fixed-right: revoke pay:make from role r"},
			prepare: func(p *platform) { p.role("r", "pay:make").Rights[0].Fixed = "the vendor set it" },
		},
		"a name that two roles have": {
			hcl: "role \"office\" \"r\" {}\nmember \"ada\" { roles = [role.office.r] }", code: "error duplicate-role",
			prepare: func(p *platform) { twins(p, "r"); p.account("ada") }, blocked: []string{"duplicate-role: assign r to ada"},
		},
		"a name that the files do not use": {code: "warning duplicate-role", prepare: func(p *platform) { twins(p, "r") }},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.on("office")
			p.Objects = map[string][]string{"table": {"table.s.a"}}
			p.account("left", "legacy")
			if tc.prepare != nil {
				tc.prepare(p)
			}
			hcl := target("office", `provision = "none"`) + tc.hcl + leaver
			plan := w.plan(hcl)
			equal(t, "blocked", unmade(plan.Targets[0].Blocked), tc.blocked)
			found := slices.DeleteFunc(slices.Clone(plan.Diagnostics), func(d schema.Diagnostic) bool { return d.Code == "account-stays" })
			if len(found) != 1 || codes(found)[0] != tc.code || plan.Stopped || plan.Failed() {
				t.Errorf("stopped %t, said %v", plan.Stopped, found)
			}
			r := w.applyWith(hcl, reconcile.ApplyOptions{Reviewed: plan})
			equal(t, "writes", w.log, append([]string{"unassign legacy from left"}, tc.more...))
			equal(t, "skipped", unmade(r.Targets[0].Skipped), tc.blocked)
			equal(t, "the apply's diagnostics", codes(r.Diagnostics), codes(plan.Diagnostics))
		})
	}
}

func twins(p *platform, name string) {
	for _, id := range []string{"1", "2"} {
		p.role(state.DistinctName(name, id)).SharedName = name
	}
}

func TestAMistypedNameTakesNothingAwayUnderRevokeOnly(t *testing.T) {
	w := newWorld(t)
	w.on("office").Objects = map[string][]string{"table": {"table.s.orders"}}
	w.on("office").role("r", "table.s.orders:select")
	w.on("office").account("left", "r")
	r := w.applyWith(target("office")+"role \"office\" \"r\" { rights = { table = { \"s.ordres\" = [\"select\"] } } }\nmember \"left\" { active = false }", revokeOnly)
	equal(t, "writes", w.log, []string{"unassign r from left"})
	equal(t, "skipped", unmade(r.Targets[0].Skipped), []string{"needs: revoke table.s.orders:select from role r"})
}

// screener foresees that it can't make some changes.
type screener struct {
	*platform
	cannot string
}

func (s screener) Screen(changes []reconcile.Change) (obstacles []reconcile.Obstacle) {
	for i, c := range changes {
		if c.String() == s.cannot {
			obstacles = append(obstacles, reconcile.Obstacle{Index: i, Why: "no privilege", Diagnostic: schema.Errorf("operator-cannot", nil, "No privilege", "Ask for it.")})
		}
	}
	return obstacles
}

func TestAPlanStaysCurrentWhenAChangeTurnsOutBlocked(t *testing.T) {
	w := moversWorld(t)
	plan := w.plan(target("office") + movers)
	w.wrap = func(p *platform) reconcile.Provider { return screener{p, "assign new to ada"} }
	r := w.applyWith(target("office")+movers, reconcile.ApplyOptions{Reviewed: plan})
	equal(t, "writes", w.log, []string{"create account cy", "assign new to bob", "assign new to cy", "unassign old from bob"})
	equal(t, "skipped", unmade(r.Targets[0].Skipped), []string{"operator-cannot: assign new to ada", "needs: unassign old from ada"})
}

// laggard shows what it held before the first write for some reads after it, and fails the first of those.
type laggard struct {
	*platform
	old  *state.State
	late int
}

func (l *laggard) Read(ctx context.Context) (*state.State, error) {
	if l.old == nil {
		l.old, _ = l.platform.Read(ctx)
	} else if l.late--; l.late == 1 {
		return nil, errRefused
	}
	if l.late > 0 {
		return l.old.Clone(), nil
	}
	return l.platform.Read(ctx)
}

func TestVerificationWaitsForLateWrites(t *testing.T) {
	for timeout, want := range map[string][]string{"1m": nil, "0s": {"error verify-failed"}} {
		w := moversWorld(t)
		w.wrap = func(p *platform) reconcile.Provider { return &laggard{platform: p, late: 3} }
		r := w.applyWith(target("office", fmt.Sprintf("verify_timeout = %q", timeout))+movers, reconcile.ApplyOptions{})
		equal(t, timeout, codes(r.Diagnostics), want)
		if len(w.log) != 6 {
			t.Errorf("%s: wrote %q", timeout, w.log)
		}
	}
}

func TestAnObjectThatAppearsDuringTheApplyIsForTheNextPlan(t *testing.T) {
	w := newWorld(t)
	p := w.on("office")
	p.Objects = map[string][]string{"table": {"table.s.a"}}
	p.onWrite = func(reconcile.Change) error {
		p.Objects = map[string][]string{"table": {"table.s.a", "table.s.b"}}
		return nil
	}
	hcl := target("office") + `role "office" "r" { rights = { table = { "s.*" = ["select"] } } }`
	equal(t, "diagnostics", codes(w.applyWith(hcl, reconcile.ApplyOptions{}).Diagnostics), nil)
	equal(t, "next", w.plan(hcl).Targets[0].Changes[0].Objects, []string{"table.s.b"})
}

func TestAStalePlanListsNoLineTwice(t *testing.T) {
	w := newWorld(t)
	w.on("office").role("r")
	w.on("office").Objects = map[string][]string{"table": {"table.s.a", "table.s.b"}}
	hcl := target("office") + `role "office" "r" { rights = { table = { "s.*" = ["select"] } } }`
	plan := w.plan(hcl)
	w.on("office").Objects = map[string][]string{"table": {"table.s.a", "table.s.c"}}
	said := fmt.Sprint(w.applyWith(hcl, reconcile.ApplyOptions{Reviewed: plan}).Diagnostics)
	mentions(t, said, "now also on table.s.c; no longer on table.s.b")
	if strings.Count(said, "grant table.s.*:select to role r") != 1 {
		t.Error(said)
	}
}

func TestASavedPlanKeepsItsOrderAndItsDigest(t *testing.T) {
	w := moversWorld(t)
	w.on("office").account("left", "old")
	plan := w.plan(target("office") + movers + "\nmember \"left\" { active = false }")
	data, err := (&reconcile.SavedPlan{Plan: plan}).Marshal()
	if err != nil {
		t.Fatal(err)
	}
	saved, err := reconcile.ParseSavedPlan(data)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "changes", changes(saved.Plan), changes(plan))
	equal(t, "first", changes(saved.Plan)[:1], []string{"unassign old from left"})
}
