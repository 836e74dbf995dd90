package reconcile

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/branch"
	"github.com/rolewright/rolewright/reconcile/internal/diff"
	"github.com/rolewright/rolewright/reconcile/internal/guard"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/internal/project"
	"github.com/rolewright/rolewright/reconcile/internal/schedule"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// targetPlanner holds what each stage gives for one target, to hand it to the next.
type targetPlanner struct {
	options PlanOptions
	config  *schema.Config
	target  *schema.Target
	reader  reader
	offline bool

	facts   factCheck
	pair    *normalise.Pair
	objects *normalise.Objects
	diff    *diff.Result
	// baseChanges is what the base would change too. It is nil without a base.
	baseChanges []Change
	graph       *schedule.Graph
	changes     []Change
	obstacles   []schedule.Failure
	// after is nil when nothing is to change.
	after  *projection
	guards []Guard

	// An error among failures leaves the target without a plan. One among vetoes, which
	// are the provider's, keeps its plan from being applied. One among notes blocks only some changes.
	failures, vetoes, notes schema.Diagnostics
	// skipped says why the target was not compared at all.
	skipped string
}

func (t *targetPlanner) fail(ds ...schema.Diagnostic) { t.failures = append(t.failures, ds...) }

// failure says why the target has no plan, or is "".
func (t *targetPlanner) failure() string {
	if !t.failures.HasErrors() {
		return t.skipped
	}
	return t.failures.Sorted()[0].Detail
}

func (t *targetPlanner) mayBeWritten() bool { return t.failure() == "" && !t.vetoes.HasErrors() }

// compare finds the differences between the files and a live state.
func (t *targetPlanner) compare(want, live *state.State) {
	o := t.options
	pair, ds := t.reader.pair(t.config, t.target, want, live, normalise.Options{At: o.At, KeepNames: o.RevokeOnly, Offline: t.offline})
	t.pair, t.objects, t.notes = pair, pair.Objects, pair.Diagnostics
	if t.fail(ds...); ds.HasErrors() {
		return
	}
	t.diff = diff.Compare(pair, o.RetryDenied)
	t.fail(t.diff.Contradictions...)
	for _, d := range t.diff.Diagnostics {
		if o.RevokeOnly && (d.Code == diff.CodeMissingAccount || d.Code == diff.CodeMissingEmail) {
			d.Severity = schema.SeverityWarning
		}
		t.notes = append(t.notes, d)
	}
}

// compareBase finds what the base would change on the target as it is now.
func (t *targetPlanner) compareBase(live *state.State) {
	t.baseChanges = []Change{}
	o := t.options
	if was := o.Base.Target(t.target.Name); was != nil && was.Provider.Name == t.target.Provider.Name {
		// The base may name what this server can't hold. What it would do besides still counts.
		pair, _ := t.reader.pair(o.Base, was, state.Wanted(o.Base, was, o.At), live.Clone(), normalise.Options{At: o.At})
		t.baseChanges = diff.Compare(pair, o.RetryDenied).Changes
	}
}

func (t *targetPlanner) scheduleInput() schedule.Input {
	return schedule.Input{Pair: t.pair, Steps: t.diff.Steps, Pending: t.diff.Pending, Manual: t.reader.manual}
}

func (o PlanOptions) scheduleOptions() schedule.Options {
	return schedule.Options{RevokeOnly: o.RevokeOnly, RetryDenied: o.RetryDenied, AllowLockout: slices.Contains(o.Allow, Lockout)}
}

// adopt takes the target's graph in place of its steps.
func (t *targetPlanner) adopt(g *schedule.Graph) {
	t.graph, t.changes = g, g.Gather(t.diff.Changes)
	t.diff.Steps, t.diff.Changes = nil, nil
	if t.baseChanges != nil {
		for i, cause := range branch.Causes(t.changes, t.baseChanges) {
			t.changes[i].Cause = cause
		}
	}
}

// screen asks the provider which of the changes that are not blocked yet can't be made either.
func (t *targetPlanner) screen(tracker *schedule.Tracker) {
	if t.reader.screen == nil {
		return
	}
	changes, places := tracker.Runnable(t.graph, t.changes, 0, len(t.changes))
	if len(changes) == 0 {
		return
	}
	for _, o := range t.reader.screen(changes) {
		d := o.Diagnostic
		t.notes = append(t.notes, d)
		t.obstacles = append(t.obstacles, schedule.Failure{
			Ref: schedule.Ref{Graph: t.graph, Step: places[o.Index]}, Blocker: change.Blocker{Code: d.Code, Why: o.Why}, Objects: o.Objects,
		})
	}
}

// assess works out the guards, and what the provider has against the changes.
func (t *targetPlanner) assess(tracker *schedule.Tracker) {
	if t.after == nil {
		return
	}
	// The guards judge what this run would really do.
	steps, settled := tracker.RunnableSteps(t.graph), t.after.state()
	awaits := func(s change.Step) bool { return s.NeedsApproval || s.Waits }
	if !tracker.Clean(t.graph) || len(t.graph.Eventual) > 0 || slices.ContainsFunc(steps, awaits) {
		var made []*Change
		for _, s := range steps {
			if !awaits(s) {
				made = append(made, s.Change)
			}
		}
		settled = project.After(t.pair, made)
	}
	t.guards = guard.Check(t.pair, steps, settled, t.options.RevokeOnly && !t.reader.manual)

	if changes, _ := tracker.Runnable(t.graph, t.changes, 0, len(t.changes)); t.reader.vet != nil && len(changes) > 0 {
		var guards []Guard
		t.vetoes, guards = t.reader.vet(t.pair.Live, changes)
		for _, g := range guards {
			t.guards = append(t.guards, Guard{Name: g.Name, Target: t.target.Name, Message: g.Message})
		}
	}
}

// plan gives the target's part of the plan.
func (t *targetPlanner) plan(tracker *schedule.Tracker) *TargetPlan {
	part := &TargetPlan{Name: t.target.Name, Provider: t.target.Provider.Name, APIDigest: t.target.APIDigest(), Manual: t.reader.manual, Error: t.failure()}
	if part.Error == "" {
		part.Identity, part.Unseen, part.Unmanaged = t.pair.Live.Identity, t.pair.Live.Unseen, t.diff.Unmanaged
		part.Changes, part.DigestOrder, part.Blocked, part.Pending = t.changes, t.graph.DigestOrder, tracker.Unmade(t.graph), t.graph.Pending
		part.Partial, part.BaselineEdits = t.pair.Live.Partial, baselineEdits(t.options.Base, t.target)
		t.facts.addTo(part)
	}
	part.Changes, part.Blocked, part.Pending = orEmpty(part.Changes), orEmpty(part.Blocked), orEmpty(part.Pending)
	part.Unmanaged, part.Unseen = orEmpty(part.Unmanaged), orEmpty(part.Unseen)
	return part
}
