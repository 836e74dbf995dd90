package normalise

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// checkCuts warns of an entry of without whose object does not exist. If its name is mistyped, the
// wildcard gives what it was to keep back. It is no error, since an object may be cut before it is made.
func checkCuts(p *Pair) {
	if p.Config.Severity(change.CodeUnknownObject, schema.SeverityWarning) == schema.SeverityOff {
		return
	}
	seen := map[string]bool{}
	check := func(without []schema.DeclaredRight) {
		for _, cut := range without {
			if seen[cut.Path] {
				continue
			}
			seen[cut.Path] = true
			if missing := missingFor(p, cut.Right); missing != "" {
				d := noSuchObject(p, &cut.Range, missing)
				d.Severity, d.Summary = schema.SeverityWarning, "without names an object that does not exist"
				p.note(d)
			}
		}
	}
	for _, r := range p.Target.Roles {
		check(r.Without)
	}
	for _, g := range p.Config.Grants {
		if g.Target == p.Target {
			check(g.Without)
		}
	}
}

// alignCuts handles the wildcards that stay unexpanded, as in an offline diff. Where the two sides
// cut different objects from one, it cuts them all on both, and each side holds by name those that
// it did not cut. So a new cut is a revocation, and one that goes is a grant.
func alignCuts(p *Pair) {
	for name, want := range p.Want.Roles {
		live := p.Live.Roles[name]
		if live == nil || live.Opaque {
			live = &state.Role{}
		}
		want.Rights, live.Rights = p.withSameCuts(want.Rights, live.Rights)
	}
	for _, m := range p.Matches {
		want, live := m.Want, m.Live
		// An account with rights is the pair's own copy by now.
		if len(want.Rights) == 0 {
			continue
		}
		if live == nil {
			live = &state.Account{}
		}
		want.Rights, live.Rights = p.withSameCuts(want.Rights, live.Rights)
	}
}

func (p *Pair) withSameCuts(want, live []state.Held) (alignedWant, alignedLive []state.Held) {
	unexpanded := func(h state.Held) bool { return h.Status == state.Live && h.Pattern == "" && schema.IsPattern(h.Path) }
	hasCuts := func(h state.Held) bool { return h.Without != nil && unexpanded(h) }
	if !slices.ContainsFunc(want, hasCuts) && !slices.ContainsFunc(live, hasCuts) {
		return want, live
	}
	all := map[schema.Right]*schema.Without{}
	for _, h := range slices.Concat(want, live) {
		if hasCuts(h) {
			all[p.Slot(h.Right)] = all[p.Slot(h.Right)].And(h.Without.Paths()...)
		}
	}
	align := func(rights []state.Held) (out []state.Held) {
		for _, h := range rights {
			if cuts := all[p.Slot(h.Right)]; cuts != nil && unexpanded(h) {
				out = append(out, keptOf(h, cuts)...)
				h.Without = cuts
			}
			out = append(out, h)
		}
		return out
	}
	return align(want), align(live)
}

// keptOf gives a wildcard's right on each of some cuts that are not its own.
func keptOf(wildcard state.Held, cuts *schema.Without) (kept []state.Held) {
	for _, cut := range cuts.Paths() {
		for _, path := range schema.CommonPaths(wildcard.Path, cut) {
			if wildcard.Without.Cuts(path) {
				continue
			}
			h := wildcard
			within := slices.DeleteFunc(slices.Clone(wildcard.Without.Paths()), func(own string) bool { return !schema.PathsOverlap(path, own) })
			h.Path, h.Without = path, schema.NewWithout(within...)
			kept = append(kept, h)
		}
	}
	return kept
}
