package policy

import (
	"fmt"
	"slices"
	"time"

	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/lifecycle"
	"github.com/rolewright/rolewright/schema/words"
)

// mergedOptions finds members who get one role, now or later, from several blocks whose
// limits do not add up to one assignment. A platform stores one, which would allow what no block does.
func (c *checker) mergedOptions(s scope) {
	catalog := s.target.Catalog
	if !slices.ContainsFunc(catalog.Options, func(o *schema.OptionSpec) bool { return o.List }) {
		return
	}
	type hold struct {
		member *schema.Member
		role   *schema.Role
	}
	blocks := map[hold][]*schema.Assignment{}
	var order []hold
	for _, block := range c.cfg.Assignments {
		if block.Role.Target != s.target {
			continue
		}
		for _, m := range block.Members {
			h := hold{m, block.Role}
			if blocks[h] = append(blocks[h], block); len(blocks[h])+ownHolds(m, block.Role) == 2 && m.ActiveAt(c.at) {
				order = append(order, h)
			}
		}
	}
	reported := map[string]bool{}
	for _, h := range order {
		together := firstConflict(catalog, h.member, blocks[h], c.at)
		if together == nil {
			continue
		}
		var labels []string
		for _, block := range together {
			labels = append(labels, fmt.Sprintf("%q (%s)", block.Label, block.Range))
		}
		if ownHolds(h.member, h.role) > 0 {
			labels = append(labels, "their own roles")
		}
		if key := fmt.Sprint(labels); !reported[key] {
			reported[key] = true
			c.found = append(c.found, schema.Errorf("conflicting-options", &together[min(1, len(together)-1)].Range, "These limits can't be combined",
				"Member %q gets %s from the assignments %s. Target %q stores one set of options for a role, and any that allows all of these allows more too. "+
					"Give the member one assignment, or let the blocks differ in only one option.", h.member.Label, h.role.Address(), words.List(labels), s.target.Name))
		}
	}
}

// firstConflict gives those of a member's blocks for one role that hold together at
// the first time, from now on, at which their options do not add up. It gives nil if there is none.
func firstConflict(catalog *schema.Catalog, m *schema.Member, blocks []*schema.Assignment, now time.Time) []*schema.Assignment {
	times := []time.Time{now}
	for _, block := range blocks {
		times = append(times, block.Starts, block.Expires)
		for _, spell := range block.During[m] {
			times = append(times, spell.Start, spell.End)
		}
	}
	times = slices.DeleteFunc(times, now.After)
	slices.SortFunc(times, time.Time.Compare)
	for _, at := range times {
		together := slices.DeleteFunc(slices.Clone(blocks), func(block *schema.Assignment) bool {
			return !block.Covers(m, at) || !lifecycle.Period{Start: block.Starts, End: block.Expires}.Covers(at)
		})
		if len(together) > 0 && !addUp(catalog, m, together) {
			return together
		}
	}
	return nil
}

// ownHolds is 1 if a role is among a member's own roles, which have no options, and else 0.
func ownHolds(m *schema.Member, role *schema.Role) int {
	if slices.ContainsFunc(m.Roles, func(ref schema.RoleRef) bool { return ref.Role == role }) {
		return 1
	}
	return 0
}

// addUp reports whether one set of options allows exactly what some blocks do, with the member's own hold on their role.
func addUp(catalog *schema.Catalog, m *schema.Member, blocks []*schema.Assignment) bool {
	var parts []schema.Options
	for _, block := range blocks {
		parts = append(parts, block.Options)
	}
	if ownHolds(m, blocks[0].Role) > 0 {
		parts = append(parts, nil)
	}
	merged := parts[0]
	for _, part := range parts[1:] {
		merged = state.WidestOptions(catalog, merged, part)
	}
	return covers(parts, merged, catalog.Options)
}

// covers reports whether all that merged allows is allowed by one of the parts.
// It tries each item of one list at a time, and narrows the parts to those that allow it.
func covers(parts []schema.Options, merged schema.Options, specs []*schema.OptionSpec) bool {
	i := slices.IndexFunc(specs, func(spec *schema.OptionSpec) bool { return spec.List })
	if i < 0 || len(parts) == 0 {
		return len(parts) > 0 && !slices.ContainsFunc(specs, func(flag *schema.OptionSpec) bool {
			return isOn(merged, flag) && !slices.ContainsFunc(parts, func(part schema.Options) bool { return isOn(part, flag) })
		})
	}
	name, rest := specs[i].Name, slices.Delete(slices.Clone(specs), i, i+1)
	allowing := func(item *string) []schema.Options {
		return slices.DeleteFunc(slices.Clone(parts), func(part schema.Options) bool {
			limit, limited := part[name]
			return limited && (item == nil || !slices.Contains(limit.List, *item))
		})
	}
	limit, limited := merged[name]
	if !limited {
		// What no list names is the hardest to cover.
		return covers(allowing(nil), merged, rest)
	}
	return !slices.ContainsFunc(limit.List, func(item string) bool { return !covers(allowing(&item), merged, rest) })
}

func isOn(options schema.Options, flag *schema.OptionSpec) bool {
	if option, written := options[flag.Name]; written {
		return option.Flag
	}
	return flag.Default
}
