package schedule

import (
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/schema"
)

// Input is one target's differences.
type Input struct {
	Pair    *normalise.Pair
	Steps   []change.Step
	Pending []change.Pending
	// Manual is true when a person takes the steps. One that must wait then stays a step, with a word on what it waits for.
	Manual bool
}

// Options holds what a run may choose.
type Options struct {
	RevokeOnly  bool
	RetryDenied bool
	// AllowLockout lets the last administrator go without a successor.
	AllowLockout bool
}

// Graphs schedules the steps of all targets in a run, and gives a graph for each input.
// An error among the diagnostics is a conflict that no order avoids.
func Graphs(inputs []Input, policies []*schema.Policy, o Options) ([]*Graph, schema.Diagnostics) {
	var found schema.Diagnostics
	drafts := make([]*draft, len(inputs))
	for i, in := range inputs {
		d := newDraft(in, o)
		assignPhases(d)
		waitForDeniedPrerequisites(d)
		found = append(found, pairSwaps(d)...)
		placeLinks(d)
		drafts[i] = d
	}
	if !o.RevokeOnly {
		found = append(found, separateConflicts(policies, drafts)...)
	}
	for _, d := range drafts {
		waitForRoom(d)
		d.sort()
		markEndings(d)
		predictApprovals(d)
		waitForApprovals(d)
		handovers := findHandovers(d)
		if o.RevokeOnly {
			keepOnlyRemovals(d)
		}
		d.forgetDropped()
		addPlatformNeeds(d)
		addDefaultsNeeds(d)
		addSuccessorNeeds(handovers)
		if !o.RevokeOnly && d.has((*node).mayRemove) {
			lineage := newLineage(d)
			addMoveNeeds(d, lineage)
			addBorrowingNeeds(d, lineage)
		}
	}
	return buildGraphs(drafts), found
}
