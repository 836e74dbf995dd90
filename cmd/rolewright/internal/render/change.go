package render

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

// subject is the role or account under which changes are listed.
type subject struct {
	account bool
	name    string
}

func subjectOf(c *reconcile.Change) subject {
	if c.Role != "" {
		return subject{name: c.Role}
	}
	return subject{account: true, name: c.Account}
}

// The parts of a subject's listing, in order.
const (
	partItself = iota
	partText
	partParents
	partRights
	partRelations
	partMembers
)

func partOf(c *reconcile.Change) int {
	switch c.Op {
	case reconcile.UpdateRole:
		return partText
	case reconcile.Inherit, reconcile.Disinherit:
		return partParents
	case reconcile.Grant, reconcile.Revoke, reconcile.SetLevel:
		return partRights
	case reconcile.Relate, reconcile.Unrelate:
		return partRelations
	case reconcile.Assign, reconcile.Unassign, reconcile.UpdateAssignment, reconcile.SwapRole:
		return partMembers
	case reconcile.Withdraw:
		switch {
		case c.Role != "":
			return partMembers
		case c.Right.Path != "":
			return partRights
		}
	}
	return partItself
}

// listing is the changes that are listed under one subject.
type listing struct {
	subject
	changes []*reconcile.Change
}

// bySubject gives the listings of roles and then of accounts, each by name. It reuses the memory of changes.
func bySubject(changes []*reconcile.Change) []listing {
	// A plan has long runs of one role's changes, and is mostly in this order already.
	var ends []int
	for i, c := range changes {
		if i+1 == len(changes) || subjectOf(changes[i+1]) != subjectOf(c) {
			ends = append(ends, i+1)
		}
	}
	runs, start := make([]listing, len(ends)), 0
	for i, end := range ends {
		runs[i], start = listing{subjectOf(changes[start]), changes[start:end:end]}, end
	}
	slices.SortStableFunc(runs, func(a, b listing) int {
		if a.account != b.account {
			return map[bool]int{false: -1, true: 1}[a.account]
		}
		return strings.Compare(a.name, b.name)
	})
	listings := runs[:0]
	for _, run := range runs {
		if last := len(listings) - 1; last >= 0 && listings[last].subject == run.subject {
			listings[last].changes = append(listings[last].changes, run.changes...)
		} else {
			listings = append(listings, run)
		}
	}
	return listings
}

// changes prints roles, then accounts, by name: the order for reading, not the one in which they run.
func (p *printer) changes(changes []*reconcile.Change) {
	wasOneLine := false
	for _, l := range bySubject(changes) {
		s, group := l.subject, l.changes
		slices.SortStableFunc(group, compareChanges)
		oneLine := s.account && len(group) == 1 && partOf(group[0]) == partItself
		if !oneLine || !wasOneLine {
			p.paragraph()
		}
		wasOneLine = oneLine
		if partOf(group[0]) != partItself {
			p.mark("  ", reconcile.Changes)
			p.line(bold, s.title(group[0]))
		}
		for _, c := range group {
			p.change(s, c)
		}
	}
}

func compareChanges(a, b *reconcile.Change) int {
	if byPart := cmp.Compare(partOf(a), partOf(b)); byPart != 0 {
		return byPart
	}
	return cmp.Or(
		strings.Compare(a.Account, b.Account), a.Right.Compare(b.Right),
		strings.Compare(a.Relation, b.Relation), strings.Compare(a.Other, b.Other),
	)
}

func (s subject) title(c *reconcile.Change) string {
	if s.account {
		return "account " + who(c)
	}
	return "role " + quote(s.name)
}

// who gives the account, and its member where the account's name does not show that.
func who(c *reconcile.Change) string {
	local, _, _ := strings.Cut(c.Account, "@")
	if c.Member == "" || strings.EqualFold(c.Member, c.Account) || strings.EqualFold(c.Member, local) {
		return quoteIfNeeded(c.Account)
	}
	return quoteIfNeeded(c.Account) + " (" + c.Member + ")"
}

func (p *printer) mark(indent string, effect reconcile.Effect) {
	p.put(plain, indent)
	p.put([...]style{reconcile.Adds: green, reconcile.Changes: yellow, reconcile.Removes: red}[effect], sign(effect))
	p.put(plain, " ")
}

func sign(effect reconcile.Effect) string {
	return [...]string{reconcile.Adds: "+", reconcile.Changes: "~", reconcile.Removes: "-"}[effect]
}

const detailIndent = "      "

func (p *printer) change(s subject, c *reconcile.Change) {
	switch partOf(c) {
	case partText:
		p.roleText(c.OldText, c.Text)
		return
	case partItself:
		p.mark("  ", c.Op.Effect())
		p.put(bold, heading(s, c))
	default:
		p.mark(detailIndent, c.Op.Effect())
		p.put(plain, detail(c, p.purpose))
	}
	if note := notes(c); note != "" {
		p.put(faint, "  # ", note)
	}
	p.end()
	if c.Op == reconcile.CreateRole {
		p.roleText(nil, c.Text)
		if len(c.Clears) > 0 {
			p.line(faint, detailIndent, "# without the ", words.Count(len(c.Clears), "other right"), " that the platform gives a new role")
		}
	}
}

func heading(s subject, c *reconcile.Change) string {
	switch c.Op {
	case reconcile.RenameRole:
		return "role " + quote(c.From) + " -> " + quote(c.Role)
	case reconcile.RenameAccount:
		return "account " + quoteIfNeeded(c.From) + " -> " + who(c)
	case reconcile.UpdateAccount:
		details := slices.Sorted(maps.Keys(c.Profile))
		return s.title(c) + ": " + listAtMost(details, len(details), func(name string) string { return name + " -> " + quote(c.Profile[name]) })
	case reconcile.EnableAccount:
		return s.title(c) + ": disabled -> enabled"
	case reconcile.DisableAccount:
		return s.title(c) + ": enabled -> disabled"
	case reconcile.Withdraw:
		return "invitation of " + who(c)
	default:
		return s.title(c)
	}
}

func detail(c *reconcile.Change, purpose Purpose) string {
	switch c.Op {
	case reconcile.Grant, reconcile.Revoke:
		return c.Right.String() + c.Without.Suffix() + objects(c, purpose)
	case reconcile.SetLevel:
		return c.Right.Path + ": " + c.From + " -> " + c.Right.Value + c.Without.Suffix() + objects(c, purpose)
	case reconcile.Inherit, reconcile.Disinherit:
		return "inherits " + quote(c.Other)
	case reconcile.Relate, reconcile.Unrelate:
		return c.Relation + " " + quote(c.Other)
	case reconcile.Assign, reconcile.Unassign:
		return "member " + who(c) + options(c.Options)
	case reconcile.SwapRole:
		return "member " + who(c) + ": " + quote(c.From) + " -> " + quote(c.Role) + options(c.Options)
	case reconcile.UpdateAssignment:
		return "member " + who(c) + ":" + cmp.Or(options(c.OldOptions), " {}") + " ->" + cmp.Or(options(c.Options), " {}")
	case reconcile.Withdraw:
		if c.Role == "" {
			return "offer of " + c.Right.String()
		}
		return "request for " + who(c)
	default:
		return c.String()
	}
}

func options(o schema.Options) string {
	if len(o) == 0 {
		return ""
	}
	return " { " + o.String() + " }"
}

// objects says what a wildcard stands for in this change, which may be less than all that it matches.
func objects(c *reconcile.Change, purpose Purpose) string {
	switch n := len(c.Objects); {
	case n == 0:
		return ""
	case n <= 3 || purpose == ForDrift:
		return " (" + listAtMost(c.Objects, 50, func(path string) string { return path }) + ")"
	default:
		return " (" + words.Count(n, "object") + ")"
	}
}

func notes(c *reconcile.Change) string {
	var all []string
	if c.Reason != "" {
		all = append(all, c.Reason)
	}
	if !c.Expires.IsZero() {
		all = append(all, expiryText(c.Expires))
	}
	if c.NeedsApproval {
		all = append(all, "needs approval")
	}
	if c.After != "" {
		all = append(all, "after "+c.After)
	}
	if c.First && c.Policy != "" {
		all = append(all, "done first, for policy "+quote(c.Policy))
	}
	return strings.Join(all, "; ")
}

// expiryText words an expiry as it was most likely written: a date means through that day.
func expiryText(expires time.Time) string {
	expires = expires.UTC()
	if expires.Equal(expires.Truncate(24 * time.Hour)) {
		return "through " + expires.AddDate(0, 0, -1).Format(time.DateOnly)
	}
	return "until " + expires.Format(time.RFC3339)
}

func (p *printer) roleText(before, after *reconcile.RoleText) {
	before, after = cmp.Or(before, &reconcile.RoleText{}), cmp.Or(after, &reconcile.RoleText{})
	p.text("description", before.Description, after.Description)
	languages := slices.AppendSeq(slices.Collect(maps.Keys(before.Translations)), maps.Keys(after.Translations))
	slices.Sort(languages)
	for _, language := range slices.Compact(languages) {
		old, next := before.Translations[language], after.Translations[language]
		p.text("name ("+language+")", old.Name, next.Name)
		p.text("description ("+language+")", old.Description, next.Description)
	}
}

func (p *printer) text(label, before, after string) {
	effect, only := reconcile.Changes, ""
	switch {
	case before == after:
		return
	case before == "":
		effect, only = reconcile.Adds, after
	case after == "":
		effect, only = reconcile.Removes, before
	}
	p.mark(detailIndent, effect)
	if only != "" && !strings.Contains(only, "\n") {
		p.line(plain, label, " ", quote(only))
		return
	}
	p.line(plain, label, ":")
	lines := diffLines(withFinalNewline(before), withFinalNewline(after))
	if withFinalNewline(before) == withFinalNewline(after) {
		lines = []diffLine{{'-', quote(before)}, {'+', quote(after)}}
	}
	for _, line := range lines {
		st := map[byte]style{'-': red, '+': green}[line.mark]
		p.line(st, detailIndent, "    ", string(line.mark), " ", strings.TrimSuffix(line.text, "\n"))
	}
}

func withFinalNewline(text string) string {
	if text == "" || strings.HasSuffix(text, "\n") {
		return text
	}
	return text + "\n"
}
