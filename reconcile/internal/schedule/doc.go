// Package schedule turns the steps of every target into graphs: which step needs
// which, and in what order they run. Every rule of order, swapping and waiting is
// here, and only here.
//
// # Terms
//
//   - A holder is a role or an account.
//   - A gain is a step that gives a holder access. A removal takes access away.
//   - An ending is a removal, withdrawal or disabling for an inactive member, or
//     of something that has expired.
//   - A move is a holder's gains and removals taken together, as when a member
//     goes from one role to another. A swap is a move that the platform makes in one step.
//   - A step needs another if it must not run unless that one was made.
//   - A blocked step is known beforehand not to be possible. It keeps its place in the graph.
//   - A waiting step leaves the graph, and is listed as pending until a person acts.
//   - A round is a stretch of steps that a provider may batch as it likes.
//
// # Premise
//
// Any step may be refused, and a run may stop after any step. So every prefix of
// the order must be safe, and so must the order with any step left out together
// with all that needs it. Safe means that a leaver is out, and that nobody lacks
// what they have both before and after, or has what they have at neither time.
//
// # Rules
//
// Where two rules disagree, the earlier one wins.
//
//  1. The platform's own rules hold (needs.go, links.go, swaps.go). What a step names
//     exists first. A prerequisite comes before the role that needs it, and goes after
//     it. A role is emptied before it is deleted. A link that leaves no room for a new
//     one goes just before it. A disabled account is cleaned before it is enabled.
//  2. Nobody holds a conflicting set on the way (conflicts.go). The removals that
//     matter run early, on every target, and the gains need them to be read back.
//  3. A target keeps an administrator (successor.go). The last one's removal needs the
//     successor's gains, and waits while those await approval.
//  4. Endings run first and need no gain (endings.go). So do the removals that they
//     need. Only those of the account in use run last, since it makes all the others.
//  5. A removal that is half of a move needs the other half (moves.go): the gains of its
//     own holder, and any other gain by which someone keeps a right that it takes.
//     Where the other half awaits approval, the removal waits (approvals.go).
//  6. Nobody borrows access (borrowing.go). A role's gains need the removal of those who
//     leave it, and those who join a role need its removals, or on a new role
//     the grants that lower a default.
//  7. Otherwise gains come before removals, in the order of the phases (phase.go).
//
// With RevokeOnly, only removals remain, and rules 5 and 6 have nothing to hold.
// revoke_only.go says what still keeps a removal back.
package schedule
