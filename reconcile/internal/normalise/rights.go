package normalise

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/reconcile/access"
	"github.com/rolewright/rolewright/reconcile/change"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// expander replaces wanted wildcards with the objects that exist, and marks the rights on objects that do not.
type expander struct {
	*Pair
	// missing holds one diagnostic for each missing object, however many rights name it.
	missing map[string]*schema.Diagnostic
	// impossible holds the diagnostics of all rights that can't be given.
	impossible map[*schema.Diagnostic]bool
}

func expandRights(p *Pair) {
	p.Objects = newObjects(p.Target.Catalog.RoleNames, p.Live)
	x := expander{Pair: p, missing: map[string]*schema.Diagnostic{}, impossible: map[*schema.Diagnostic]bool{}}
	for _, r := range p.Want.Roles {
		if DefinedByFiles(r.Source) {
			r.Rights = x.expand(r.Rights)
		}
	}
	for i, m := range p.Matches {
		if len(m.Want.Rights) > 0 {
			expanded := *m.Want
			expanded.Rights = x.expand(m.Want.Rights)
			p.Want.Accounts[m.Want.Name], p.Matches[i].Want = &expanded, &expanded
		}
	}
	alignCuts(p)
	checkCuts(p)
	p.Want.Objects, p.Want.Unswept, p.Want.BaseLevels = p.Live.Objects, p.Live.Unswept, p.Live.BaseLevels
	for cause := range x.impossible {
		d := *cause
		if d.Code == change.CodeUnknownObject {
			d.Severity = p.Config.Severity(change.CodeUnknownObject, d.Severity)
		}
		if d.Severity != schema.SeverityOff {
			p.note(d)
		}
	}
}

func (x expander) expand(rights []state.Held) []state.Held {
	most := len(rights)
	for i := range rights {
		if held := &rights[i]; held.Impossible == nil && schema.IsPattern(held.Path) {
			most += len(x.Objects.Cover(held.Path))
		}
	}
	out := make([]state.Held, 0, most)
	for _, held := range rights {
		switch {
		case held.Impossible != nil || !x.Objects.Lists(held.Module()):
		case schema.IsPattern(held.Path):
			paths := x.Objects.CoverWithout(held.Path, held.Without)
			if len(paths) == 0 {
				held.Impossible = x.noteMissing(missingContainer(x.Pair, held.Right), held)
			}
			if held.Impossible == nil {
				held.Pattern = held.Path
				for _, held.Path = range paths {
					out = append(out, held)
				}
				continue
			}
		default:
			if path := x.Objects.Find(held.Path); path != "" {
				held.Path = path
			} else {
				held.Impossible = x.noteMissing(held.Path, held)
			}
		}
		if held.Impossible != nil {
			if held.Status == state.Expired {
				continue
			}
			x.impossible[held.Impossible] = true
		}
		out = append(out, held)
	}
	return out
}

// noteMissing gives the diagnostic for a missing object, or nil for "". It points at the first right that needs the object.
func (x expander) noteMissing(path string, held state.Held) *schema.Diagnostic {
	if path == "" {
		return nil
	}
	d := x.missing[path]
	if d == nil {
		d = new(noSuchObject(x.Pair, nil, path))
		x.missing[path] = d
	}
	if at := held.Source; held.Status != state.Expired && at != nil &&
		(d.Range == nil || cmp.Or(cmp.Compare(at.Filename, d.Range.Filename), at.Start.Byte-d.Range.Start.Byte) < 0) {
		d.Range = at
	}
	return d
}

// missingContainer tells a wildcard over an empty schema, which is fine, from one
// over a schema that does not exist. It gives the path of what is missing, or "".
func missingContainer(p *Pair, r schema.Right) string {
	literal := LiteralSegments(r.Path)[1:]
	steps := p.Target.Catalog.Module(r.Module()).Segments[:len(literal)]
	for _, m := range p.Target.Catalog.Modules {
		if len(steps) == 0 || m.Name != steps[len(steps)-1] || len(m.Segments) != len(steps) || !p.Objects.Lists(m.Name) {
			continue
		}
		if container := m.Name + "." + strings.Join(literal, "."); p.Objects.Find(container) == "" {
			return container
		}
	}
	return ""
}

func noSuchObject(p *Pair, at *schema.Range, path string) schema.Diagnostic {
	module, name := schema.CutSegment(path)
	names := make([]string, len(p.Live.Objects[module]))
	for i, other := range p.Live.Objects[module] {
		_, names[i] = schema.CutSegment(other)
	}
	return schema.Errorf(change.CodeUnknownObject, at, "No such object", "Target %q has no %s %s.%s", p.Target.Name, module, name, schema.DidYouMean(name, names))
}

// PolicyGap is a policy that names an object which does not exist.
type PolicyGap struct {
	Policy     *schema.Policy
	Diagnostic schema.Diagnostic
}

// CheckPolicyObjects finds the policies that name an object which the target
// lacks. Nobody holds a right on it, so such a policy would pass whatever anyone can do.
func (p *Pair) CheckPolicyObjects() (gaps []PolicyGap) {
	lowered := p.Config.Severity(change.CodeUnknownObject, schema.SeverityError) != schema.SeverityError
	for policy, term := range p.Config.PolicyRights(p.Target) {
		if policy.Severity == schema.SeverityOff {
			continue
		}
		if missing := missingFor(p, term.Right); missing != "" {
			d := noSuchObject(p, &term.Range, missing)
			d.Summary = fmt.Sprintf("Policy %q names an object that does not exist", policy.Label)
			if lowered || policy.Severity == schema.SeverityWarning {
				d.Severity = schema.SeverityWarning
			}
			gaps = append(gaps, PolicyGap{policy, d})
		}
	}
	return gaps
}

// missingFor gives the path of the object that a policy's right needs and the target lacks, or "".
func missingFor(p *Pair, r schema.Right) string {
	meant := func(path string) bool {
		module, _ := schema.CutSegment(path)
		return module == r.Module() && access.Overlap(p.Target.Catalog, path, r.Path)
	}
	switch {
	case !p.Objects.Lists(r.Module()):
		return ""
	case schema.IsPattern(r.Path):
		return missingContainer(p, r)
	case p.Objects.Find(r.Path) != "" || slices.ContainsFunc(p.Live.Objects[r.Module()], meant):
		return ""
	}
	for path := range p.Live.Unswept {
		if meant(path) {
			return ""
		}
	}
	return r.Path
}
