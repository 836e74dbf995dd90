package schedule

import (
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/change"
)

// holder is a role or an account, with its steps.
type holder struct {
	name  string
	nodes []*node
}

// find gives the holder's first step with an op, or nil. The holder may be nil.
func (h *holder) find(op change.Op) *node {
	for _, n := range h.steps() {
		if n.Op == op {
			return n
		}
	}
	return nil
}

// steps gives the holder's steps. The holder may be nil.
func (h *holder) steps() []*node {
	if h == nil {
		return nil
	}
	return h.nodes
}

func (h *holder) filter(keep func(*node) bool) []*node {
	var nodes []*node
	for _, n := range h.steps() {
		if keep(n) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// groupByHolder gives each node its holder, and gives the holders of roles and of accounts, each sorted by name.
func groupByHolder(nodes []*node) (roles, accounts []*holder) {
	// A holder's steps mostly follow one another, so this takes each such run at once.
	nodes = slices.Clone(nodes)
	for start, end := 0, 0; start < len(nodes); start = end {
		first := nodes[start]
		for end < len(nodes) && nodes[end].Account == first.Account && (first.Account != "" || nodes[end].Role == first.Role) {
			end++
		}
		if run := nodes[start:end:end]; first.Account == "" {
			roles = append(roles, &holder{name: first.Role, nodes: run})
		} else {
			accounts = append(accounts, &holder{name: first.Account, nodes: run})
		}
	}
	return joinRuns(roles), joinRuns(accounts)
}

// joinRuns makes one holder of all runs with one name.
func joinRuns(runs []*holder) []*holder {
	slices.SortStableFunc(runs, func(a, b *holder) int { return strings.Compare(a.name, b.name) })
	holders := runs[:0]
	for _, run := range runs {
		if last := len(holders) - 1; last >= 0 && holders[last].name == run.name {
			holders[last].nodes = append(holders[last].nodes, run.nodes...)
		} else {
			holders = append(holders, run)
		}
		for _, n := range run.nodes {
			n.holder = holders[len(holders)-1]
		}
	}
	return holders
}
