package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile"
)

// Purpose is the question that a plan was made to answer.
type Purpose int

// The purposes.
const (
	// ForPlan asks what apply would do.
	ForPlan Purpose = iota
	// ForDrift asks whether anything differs from the configuration.
	ForDrift
	// ForDiff asks what the work tree changes against a base.
	ForDiff
	// ForApply is ForPlan for a plan that was compared with no baseline, though there is one.
	ForApply
)

// Plan prints a plan, all but its diagnostics. Every change has its line; only
// lists that follow from the changes are ever cut short.
func Plan(s *Stream, plan *reconcile.Plan, purpose Purpose) {
	p := newPrinter(s)
	defer p.flush()
	p.purpose = purpose
	empty := plan.Summary.Total() == 0
	sound := !plan.Failed() && !plan.Diagnostics.HasErrors()
	switch {
	case purpose == ForDrift && sound && !plan.Drifted():
		p.cleanVerdict("No drift.", plan)
	case purpose != ForDrift && sound && empty && !editsBaseline(plan):
		p.cleanVerdict("No changes.", plan)
	case plan.Failed() && slices.ContainsFunc(plan.Targets, hasLines):
		p.line(boldRed, strings.TrimSpace("Not every target could be checked. "+coverageCaveat(plan, quote)))
	case coverageCaveat(plan, quote) != "":
		p.line(boldYellow, coverageCaveat(plan, quote))
	}
	for _, t := range plan.Targets {
		p.target(t)
	}
	p.guards(plan.Guards)
	p.access(plan.Access)
	p.upcoming(plan.Upcoming)
	p.paragraph()
	p.closingVerdict(plan)
	if !empty {
		p.put(bold, "Plan:")
		p.line(plain, fmt.Sprintf(" %d to add, %d to change, %d to remove.", plan.Summary.Add, plan.Summary.Change, plan.Summary.Remove))
	}
}

func hasLines(t *reconcile.TargetPlan) bool {
	return t.Error == "" && len(t.Changes)+len(t.Pending)+len(t.Unmanaged)+len(t.Facts)+len(t.BaselineEdits)+len(t.Unseen) > 0
}

func (p *printer) target(t *reconcile.TargetPlan) {
	if !hasLines(t) {
		return
	}
	p.paragraph()
	p.put(bold, "Target ", quote(t.Name))
	p.put(plain, " (", t.Provider, ")")
	if t.Manual && len(t.Changes) > 0 && p.purpose != ForDiff {
		p.put(plain, ": apply writes a work order, and a person makes these changes")
	}
	p.end()

	byCause := map[reconcile.Cause][]*reconcile.Change{"": make([]*reconcile.Change, 0, len(t.Changes))}
	for _, c := range except(t.Changes, t.Blocked) {
		byCause[c.Cause] = append(byCause[c.Cause], c)
	}
	p.changes(byCause[""])
	for _, group := range []struct {
		cause reconcile.Cause
		title string
	}{
		{reconcile.CauseBranch, "Caused by this branch:"},
		{reconcile.CauseDrift, "Drifted already, whatever this branch does:"},
	} {
		if changes := byCause[group.cause]; len(changes) > 0 {
			if p.purpose != ForDiff {
				p.section(cyan, group.title)
			}
			p.changes(changes)
		}
	}

	if len(t.Blocked) > 0 {
		p.section(boldYellow, "Blocked, so apply skips these:")
		p.unmade(t.Blocked)
	}
	if len(t.Pending) > 0 {
		p.section(yellow, "Awaiting a person:")
		p.pending("    ", t.Pending)
	}
	leavers, others := splitLeavers(t.Unmanaged)
	p.unmanaged("Warning: people who have left still have a way in:", leavers)
	p.unmanaged("Warning: unmanaged access, which apply leaves alone:", others)
	p.targetFacts(t)
	if len(t.Unseen) > 0 {
		p.section(yellow, "Not checked:")
		for _, unseen := range t.Unseen {
			p.indented("    ", unseen)
		}
	}
}

func (p *printer) section(st style, title string) {
	p.paragraph()
	p.line(st, "  ", title)
}

func (p *printer) pending(indent string, all []reconcile.Pending) {
	for _, pending := range all {
		p.put(plain, indent, string(pending.State), ": ", pending.Change.String())
		note := pending.Reason
		if pending.After != "" {
			note = strings.TrimPrefix(note+"; after "+pending.After, "; ")
		}
		if pending.State == reconcile.Denied && !strings.Contains(note, "-retry-denied") {
			note = strings.TrimPrefix(note+"; -retry-denied asks again", "; ")
		}
		if note != "" {
			p.put(faint, "  # ", note)
		}
		p.end()
	}
}

func (p *printer) guards(guards []reconcile.Guard) {
	for _, g := range guards {
		p.paragraph()
		if g.Allowed {
			p.line(boldYellow, "Guard ", string(g.Name), " tripped on target ", quote(g.Target), ", and is allowed")
		} else {
			p.line(boldRed, "Guard ", string(g.Name), " tripped on target ", quote(g.Target))
		}
		p.indented("  ", g.Message)
		if lift := "-allow " + string(g.Name); !g.Allowed && !strings.Contains(g.Message, lift) {
			p.line(plain, "  If this is what you mean, add ", lift, ".")
		}
	}
}
