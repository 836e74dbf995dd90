package reconcile

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/branch"
	"github.com/rolewright/rolewright/reconcile/internal/schedule"
	"github.com/rolewright/rolewright/reconcile/policy"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// Plan reads the targets and says what would make them match the files. It is
// never nil: failures are error diagnostics, and TargetPlan.Error.
func (e *Engine) Plan(ctx context.Context, o PlanOptions) *Plan {
	p := e.newPlanner(o)
	p.checksFactsAndUnseen = true
	defer e.connect(ctx, p).close()
	p.readAll(ctx)
	return p.finish()
}

// Diff says what the configuration changes from a base, offline: it plans
// against targets that hold exactly what the base asks for. A zero time is now.
func (e *Engine) Diff(base *schema.Config, at time.Time) *Plan {
	p := e.newPlanner(PlanOptions{At: at, Base: base})
	p.each(func(t *targetPlanner) {
		t.offline = true
		t.compare(p.offline().wanted[t.target.Name], branch.AsLive(base, t.target, p.At))
	})
	p.notes = append(p.notes, branch.BeyondTheFiles(base, e.Config)...)
	return p.finish()
}

// planner takes the targets of one plan through the stages.
type planner struct {
	PlanOptions
	config *schema.Config
	// checksFactsAndUnseen makes the plan compare facts with the baseline and run check "unseen".
	// An apply does neither, since no change depends on them.
	checksFactsAndUnseen bool
	// read reads one target, and finished makes diagnostics ready to leave the engine.
	read     func(ctx context.Context, t *schema.Target, r reader, stage string) (*state.State, error)
	finished func(schema.Diagnostics) schema.Diagnostics

	// offline waits for the work that needs no target.
	offline func() offlineWork
	// staleRosters waits for git to tell their age. It is nil unless the targets are contacted.
	staleRosters func() schema.Diagnostics
	targets      []*targetPlanner
	tracker      *schedule.Tracker
	guards       []Guard
	// findings concern the whole run, and an error among them stops it. One among notes does not.
	findings, notes schema.Diagnostics
}

// offlineWork is the wanted state of each target, and what is wrong with those.
type offlineWork struct {
	wanted   map[string]*state.State
	findings schema.Diagnostics
}

func (e *Engine) newPlanner(o PlanOptions) *planner {
	// A revoke-only run makes no requests, so it retries no denied ones.
	o.At, o.RetryDenied = e.timeOr(o.At), o.RetryDenied && !o.RevokeOnly
	p := &planner{PlanOptions: o, config: e.Config, read: e.read, finished: e.finished, offline: func() offlineWork { return offlineWork{} }}
	for _, name := range o.Targets {
		if e.Config.Target(name) == nil {
			p.findings = append(p.findings, e.unknownTarget(name))
			return p
		}
	}
	// The files are checked while the targets are reached and read.
	p.offline = inBackground(func() offlineWork {
		wanted := e.wanted(o.At)
		return offlineWork{wanted, policy.Check(e.Config, wanted, o.At)}
	})
	var targets []*schema.Target
	for _, t := range e.Config.Targets {
		if len(o.Targets) == 0 || slices.Contains(o.Targets, t.Name) {
			targets = append(targets, t)
			p.targets = append(p.targets, &targetPlanner{options: o, config: e.Config, target: t})
		}
	}
	if o.Base != nil {
		guards, ds := branch.Review(o.Base, e.Config, targets, o.At)
		p.guards, p.findings = guards, append(p.findings, ds...)
		p.notes = branch.Later(o.Base, e.Config, o.At)
	}
	return p
}

// warnOnlyIfRevokeOnly turns errors into warnings under RevokeOnly, where they must not keep access from ending.
func (p *planner) warnOnlyIfRevokeOnly(ds schema.Diagnostics) schema.Diagnostics {
	for i := 0; p.RevokeOnly && i < len(ds); i++ {
		ds[i].Severity = schema.SeverityWarning
	}
	return ds
}

// connections holds the open provider of each of a planner's targets, or nil.
type connections []Provider

// connect reaches every target, and gives the planner the reading side of each. It opens none while target-change trips.
func (e *Engine) connect(ctx context.Context, p *planner) connections {
	providers := make(connections, len(p.targets))
	if len(p.guards) > 0 && !slices.Contains(p.Allow, TargetChange) {
		p.findings = append(p.findings, schema.Errorf(string(TargetChange), nil, "The branch changes where credentials would go",
			"No target was contacted, because of the target-change guard. Once the target blocks have been reviewed, run again with -allow target-change."))
		for _, t := range p.targets {
			t.skipped = "not contacted, because of the target-change guard"
		}
		return providers
	}
	p.staleRosters = inBackground(func() schema.Diagnostics { return e.staleRosters(ctx) })
	run := rand.Text()
	p.each(func(t *targetPlanner) {
		provider, err := e.open(ctx, t.target, run)
		if err != nil {
			t.fail(unreadable(t.target, err))
			return
		}
		providers[slices.Index(p.targets, t)], t.reader = provider, readerOf(provider)
	})
	return providers
}

func (c connections) close() {
	for _, provider := range c {
		if provider != nil {
			// All that was written has been read back by now, so a failure here loses nothing.
			_ = provider.Close()
		}
	}
}

// healthyTargets gives the targets that have not failed.
func (p *planner) healthyTargets() []*targetPlanner {
	return slices.DeleteFunc(slices.Clone(p.targets), func(t *targetPlanner) bool { return t.failure() != "" })
}

// each works on the targets that have not failed, in parallel.
func (p *planner) each(work func(*targetPlanner)) {
	var wg sync.WaitGroup
	for _, t := range p.healthyTargets() {
		wg.Go(func() {
			// Nobody else can catch a panic on this goroutine, and its exit code would read as drift.
			defer func() {
				if r := recover(); r != nil {
					t.fail(schema.Errorf("internal-error", nil, fmt.Sprintf("Internal error on target %q", t.target.Name), "%v\n%s", r, debug.Stack()))
				}
			}()
			work(t)
		})
	}
	wg.Wait()
}

// readAll reads each target and compares it with the files.
func (p *planner) readAll(ctx context.Context) {
	p.each(func(t *targetPlanner) {
		live, err := p.read(ctx, t.target, t.reader, "reading")
		if err != nil {
			t.fail(unreadable(t.target, err))
			return
		}
		if p.checksFactsAndUnseen {
			t.facts = t.reader.checkFacts(ctx, t.target, live, p.Drift)
		}
		if p.Base != nil {
			t.compareBase(live)
		}
		t.compare(p.offline().wanted[t.target.Name], live)
	})
}

// schedule makes the graphs of all targets together, since a conflict policy can span them.
func (p *planner) schedule() {
	targets := p.healthyTargets()
	inputs := make([]schedule.Input, len(targets))
	for i, t := range targets {
		inputs[i] = t.scheduleInput()
	}
	graphs, ds := schedule.Graphs(inputs, p.config.Policies, p.scheduleOptions())
	p.findings = append(p.findings, ds...)
	for i, t := range targets {
		t.adopt(graphs[i])
		if len(t.changes) > 0 || t.pair.Offline {
			t.after = startProjecting(t.pair, t.graph)
		}
	}
	p.tracker = schedule.NewTracker(graphs)
}

// findBlocked gives up the steps that a policy's missing object or a provider stands in the way of.
func (p *planner) findBlocked() {
	for _, t := range p.healthyTargets() {
		for _, gap := range t.pair.CheckPolicyObjects() {
			d := p.warnOnlyIfRevokeOnly(schema.Diagnostics{gap.Diagnostic})[0]
			if p.notes = append(p.notes, d); d.Severity == schema.SeverityError {
				p.blockGains(gap.Policy, d)
			}
		}
	}
	p.each(func(t *targetPlanner) { t.screen(p.tracker) })
	for _, t := range p.healthyTargets() {
		p.tracker.Fail(t.obstacles...)
	}
}

// blockGains lets nobody gain anything on the targets of a policy that can't be checked. Access can still end there.
func (p *planner) blockGains(unchecked *schema.Policy, cause schema.Diagnostic) {
	for _, t := range p.healthyTargets() {
		named := unchecked.Holders != nil && unchecked.Holders.Target == t.target ||
			slices.ContainsFunc(unchecked.Conflict, func(term schema.Term) bool { return term.Target == t.target })
		if named {
			p.tracker.BlockGains(t.graph, change.Blocker{Code: cause.Code, Why: fmt.Sprintf("policy %q names an object that does not exist", unchecked.Label)})
		}
	}
}

// finish takes the compared targets through the remaining stages, and gathers them into a plan.
func (p *planner) finish() *Plan {
	p.findings, p.offline = append(p.findings, p.warnOnlyIfRevokeOnly(p.offline().findings)...), nil
	if p.staleRosters != nil {
		p.findings = append(p.findings, p.warnOnlyIfRevokeOnly(p.staleRosters())...)
	}
	if p.Drift && len(p.config.Policies) > 0 {
		live := map[string]*state.State{}
		for _, t := range p.healthyTargets() {
			live[t.target.Name] = t.pair.LiveWithSources()
		}
		p.findings = append(p.findings, policy.CheckLive(p.config, live, p.At)...)
	}
	p.schedule()
	compared := p.healthyTargets()
	deltas := startComparingAccess(compared)
	p.findBlocked()
	p.each(func(t *targetPlanner) { t.assess(p.tracker) })
	if left := p.healthyTargets(); len(left) < len(compared) {
		deltas = startComparingAccess(left)
	}

	plan := &Plan{FormatVersion: FormatVersion, Targets: []*TargetPlan{}, Guards: orEmpty(p.guards), Stopped: p.findings.HasErrors()}
	diagnostics := slices.Concat(p.findings, p.notes)
	for _, t := range p.targets {
		part := t.plan(p.tracker)
		diagnostics = slices.Concat(diagnostics, t.failures, t.vetoes, t.notes, t.facts.diagnostics)
		plan.Stopped = plan.Stopped || !p.RevokeOnly && !t.mayBeWritten()
		plan.Targets, plan.Guards = append(plan.Targets, part), append(plan.Guards, t.guards...)
		plan.Summary.count(part.Changes)
		// An apply has no further need of the states, which are as large as the plan.
		t.pair, t.after = nil, nil
	}
	if plan.Complete = plan.sawEverything(); p.checksFactsAndUnseen {
		diagnostics = append(diagnostics, unseenErrors(p.config, plan.Targets)...)
	}
	for i := range plan.Guards {
		plan.Guards[i].Allowed = slices.Contains(p.Allow, plan.Guards[i].Name)
	}
	slices.SortFunc(plan.Guards, func(a, b Guard) int {
		return cmp.Or(cmp.Compare(a.Target, b.Target), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Message, b.Message))
	})
	plan.Upcoming, plan.Diagnostics, plan.Digest = p.config.Upcoming(p.At), p.finished(diagnostics), digest(plan.Targets)
	plan.Access = deltas()
	return plan
}
