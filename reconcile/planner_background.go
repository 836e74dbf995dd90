package reconcile

import (
	"sync"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/internal/branch"
	"github.com/rolewright/rolewright/reconcile/internal/normalise"
	"github.com/rolewright/rolewright/reconcile/internal/project"
	"github.com/rolewright/rolewright/reconcile/internal/schedule"
	"github.com/rolewright/rolewright/reconcile/state"
)

// inBackground starts some work, and gives a function that waits for its result. A panic reaches whoever waits.
func inBackground[T any](work func() T) func() T {
	wait := sync.OnceValue(work)
	go func() {
		defer func() { _ = recover() }()
		wait()
	}()
	return wait
}

// projection is one target's state once all is done. It is worked out while the provider screens the changes.
type projection struct {
	pair *normalise.Pair
	// state waits for the result.
	state func() *state.State
}

func startProjecting(pair *normalise.Pair, g *schedule.Graph) *projection {
	return &projection{pair, inBackground(func() *state.State { return project.After(pair, append(g.ChangesByHolder(), g.Eventual...)) })}
}

// sides gives the states between which access is compared.
func (p *projection) sides() access.Sides {
	after := p.state()
	if p.pair.Offline {
		after = branch.WithDeclarations(p.pair, after)
	}
	return access.Sides{Target: p.pair.Target, Before: p.pair.Live, After: after}
}

// startComparingAccess works out, in the background, who gains and loses what on some targets. Blocked changes count too.
func startComparingAccess(targets []*targetPlanner) func() []access.Delta {
	var projections []*projection
	for _, t := range targets {
		if t.after != nil {
			projections = append(projections, t.after)
		}
	}
	return inBackground(func() []access.Delta {
		sides := make([]access.Sides, len(projections))
		for i, p := range projections {
			sides[i] = p.sides()
		}
		return access.Deltas(sides)
	})
}
