package diff

import (
	"slices"

	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// rightsDiff compares the rights of roles and accounts.
type rightsDiff struct {
	*output
	// owners maps an object to the holder whom the files make its owner.
	owners map[string]holder
}

func newRightsDiff(o *output) *rightsDiff {
	d := &rightsDiff{output: o, owners: map[string]holder{}}
	claims := map[string][]string{}
	record := func(h holder, rights []state.Held) {
		for i := range rights {
			if held := &rights[i]; held.Status == state.Live && o.Value(held.Right).Owner && d.owners[held.Path] != h {
				d.owners[held.Path], claims[held.Path] = h, append(claims[held.Path], h.name())
			}
		}
	}
	for name, r := range o.Want.Roles {
		record(holder{role: name}, r.Rights)
	}
	for _, m := range o.Matches {
		record(holder{account: m.Want.Name}, m.Want.Rights)
	}
	for path, names := range claims {
		if len(names) > 1 {
			slices.Sort(names)
			o.Contradictions = append(o.Contradictions, schema.Errorf("two-owners", &o.Target.Range, "Two owners for one object",
				"On target %q, the files make both %q and %q the owner of %s.", o.Target.Name, names[0], names[1], path))
		}
	}
	return d
}

// holdings is one holder's rights, on either side, by slot.
type holdings struct {
	live, pending, expired map[schema.Right]*state.Held
	// denied holds the rights that an owner lacks on its own object.
	implicit, denied map[schema.Right]bool
	owns             map[string]bool
}

func (d *rightsDiff) holdings(rights []state.Held) holdings {
	h := holdings{
		live: make(map[schema.Right]*state.Held, len(rights)), pending: map[schema.Right]*state.Held{},
		implicit: map[schema.Right]bool{}, denied: map[schema.Right]bool{}, expired: map[schema.Right]*state.Held{}, owns: map[string]bool{},
	}
	for i := range rights {
		held := &rights[i]
		slot := d.Slot(held.Right)
		if held.Status == state.Live && d.Value(held.Right).Owner {
			h.owns[held.Path] = true
		}
		switch other := h.live[slot]; {
		case held.Implicit:
			h.implicit[held.Right] = true
		case held.Status == state.Pending:
			h.pending[slot] = held
		case held.Status == state.Denied:
			h.denied[held.Right] = true
		case held.Status == state.Expired:
			h.expired[slot] = held
		case held.Status == state.Live && (other == nil || d.outranks(held, other)):
			h.live[slot] = held
		}
	}
	return h
}

// outranks reports whether a is the higher level. Where the catalog can't tell,
// a right that names its object beats a wildcard.
func (d *rightsDiff) outranks(a, b *state.Held) bool {
	if a.Value == b.Value || d.Lowers(a.Path, b.Value, a.Value) {
		return false
	}
	return d.Lowers(a.Path, a.Value, b.Value) || a.Pattern == "" && b.Pattern != ""
}

// diff compares one holder's rights. A role's are passed as an account's.
// why is the reason for revoking a right that the files do not give.
func (d *rightsDiff) diff(h holder, wanted *state.Account, liveRights []state.Held, why change.Reason) {
	if len(wanted.Rights) == 0 && len(liveRights) == 0 {
		return
	}
	want, live := d.holdings(wanted.Rights), d.holdings(liveRights)
	// An owner holds every right on its object. One that hands the object over keeps none of them.
	handsOver := func(path string) bool {
		_, declared := d.owners[path]
		return live.owns[path] && declared && !want.owns[path]
	}
	staysOwner := func(path string) bool { return want.owns[path] || live.owns[path] && !handsOver(path) }

	changes := rightChanges{output: d.output, holder: h}
	for slot, w := range want.live {
		have, offered := live.live[slot], live.pending[slot]
		switch {
		case live.denied[w.Right]:
			changes.grant(w)
		case staysOwner(w.Path) && !d.Value(w.Right).Owner:
		case handsOver(w.Path):
			changes.grant(w)
		case have != nil && have.Value == w.Value, have == nil && live.implicit[w.Right]:
		case offered != nil && offered.Value == w.Value:
			delete(live.pending, slot)
			request := h.change(change.Grant)
			request.Right = w.Right
			d.await(change.Requested, request)
		case have != nil:
			changes.setLevel(w, have, want.expired[slot])
		default:
			changes.grant(w)
		}
	}
	var kept []schema.Right
	for slot, have := range live.live {
		switch value := d.Value(have.Right); {
		case want.live[slot] != nil || handsOver(have.Path):
		case value.Owner || value.Kept && (!value.Ends || !wanted.Ends(have.Right)):
			kept = append(kept, have.Right)
		case !staysOwner(have.Path):
			changes.revoke(have, why, want.expired[slot])
		}
	}
	for slot, offered := range live.pending {
		withdrawal := h.change(change.Withdraw)
		withdrawal.Right = offered.Right
		if expired := want.expired[slot]; expired != nil {
			withdrawal.Reason = grantExpiryText(expired.Grant)
			d.take(withdrawal, change.Expired)
		} else {
			d.take(withdrawal, why)
		}
	}
	changes.flush()
	if len(kept) > 0 {
		d.report(change.Unmanaged{Kind: change.UnmanagedKept, Name: h.name(), Rights: kept})
	}
}

func grantExpiryText(g *schema.Grant) string { return change.ExpiryText("grant", g.Label, g.Expires) }
