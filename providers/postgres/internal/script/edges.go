package script

import (
	"iter"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
)

// edge is the place of one member in one role.
type edge struct{ role, member *cluster.Role }

// wantedEdge is an edge with the options that it is to end with.
type wantedEdge struct {
	edge
	options cluster.Options
	// next is the position of the same member's next edge.
	next position
}

// position is an index in wantedEdges.list, plus one. 0 is none.
type position int32

// wantedEdges holds edges in the order in which they came up, with those of each member linked together.
type wantedEdges struct {
	list []wantedEdge
	// first gives each member's first edge, by the member's number.
	first []position
}

// linkTo gives the link that leads to an edge, or else the empty one at the end of its member's chain.
func (w *wantedEdges) linkTo(e edge) *position {
	if missing := int(e.member.Number) + 1 - len(w.first); missing > 0 {
		w.first = append(w.first, make([]position, missing)...)
	}
	link := &w.first[e.member.Number]
	for *link != 0 && w.list[*link-1].edge != e {
		link = &w.list[*link-1].next
	}
	return link
}

func (w *wantedEdges) get(e edge) (cluster.Options, bool) {
	if at := *w.linkTo(e); at != 0 {
		return w.list[at-1].options, true
	}
	return 0, false
}

func (w *wantedEdges) set(e edge, o cluster.Options) {
	link := w.linkTo(e)
	if *link == 0 {
		*link = position(len(w.list) + 1)
		w.list = append(w.list, wantedEdge{edge: e, options: o})
	} else {
		w.list[*link-1].options = o
	}
}

// byMember gives the edges a member at a time. A plan lists them by role, and
// in a large cluster it is slow to come back to each member for every role.
func (w *wantedEdges) byMember() iter.Seq[wantedEdge] {
	return func(yield func(wantedEdge) bool) {
		for _, at := range w.first {
			for ; at != 0; at = w.list[at-1].next {
				if !yield(w.list[at-1]) {
					return
				}
			}
		}
	}
}
