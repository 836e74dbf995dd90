package normalise

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// Objects finds a target's objects by path or by pattern.
type Objects struct {
	rule    schema.NameRule
	paths   map[string][]string
	unswept map[string]bool
	modules map[string][]object
	covered map[string][]string
}

// object is a path, and the key by which the platform compares it.
type object struct{ key, path string }

func newObjects(rule schema.NameRule, live *state.State) *Objects {
	return &Objects{rule: rule, paths: live.Objects, unswept: live.Unswept, modules: map[string][]object{}, covered: map[string][]string{}}
}

// Lists reports whether the read says which objects a module has.
func (x *Objects) Lists(module string) bool {
	_, ok := x.paths[module]
	return ok
}

// Key gives the form in which the platform compares a path.
func (x *Objects) Key(path string) string {
	if utf8.RuneCountInString(path) == len(path) {
		return x.rule.Key(path)
	}
	// Another Unicode form of a name may need other quoting.
	segments, err := schema.ParsePath(x.rule.Key(path))
	if err != nil {
		return path
	}
	return schema.JoinPath(segments...)
}

// from gives a module's objects in order, from the first whose key is not below the given one.
func (x *Objects) from(key string) []object {
	module, _ := schema.CutSegment(key)
	objects, ok := x.modules[module]
	if !ok {
		objects = make([]object, 0, len(x.paths[module]))
		for _, path := range x.paths[module] {
			objects = append(objects, object{x.Key(path), path})
		}
		slices.SortFunc(objects, func(a, b object) int {
			if a.key == b.key {
				return strings.Compare(a.path, b.path)
			}
			return strings.Compare(a.key, b.key)
		})
		x.modules[module] = objects
	}
	i, _ := slices.BinarySearchFunc(objects, key, func(o object, key string) int { return strings.Compare(o.key, key) })
	return objects[i:]
}

// Find gives an object's path in the platform's spelling, or "".
func (x *Objects) Find(path string) string {
	if x.unswept[path] {
		return path
	}
	key, found := x.Key(path), ""
	for _, o := range x.from(key) {
		if o.key != key {
			break
		}
		if found == "" || o.path == path {
			found = o.path
		}
	}
	return found
}

// Knows reports whether a right is on no object, or on one that the read did not rule out.
func (x *Objects) Knows(r schema.Right) bool { return !x.Lists(r.Module()) || x.Find(r.Path) != "" }

// Cover gives the objects that a pattern covers.
func (x *Objects) Cover(pattern string) []string {
	paths, ok := x.covered[pattern]
	if ok {
		return paths
	}
	key := x.Key(pattern)
	prefix := strings.Join(LiteralSegments(key), ".") + "."
	for _, o := range x.from(prefix) {
		if !strings.HasPrefix(o.key, prefix) {
			break
		}
		if !x.unswept[o.path] && schema.MatchPath(key, o.key) {
			paths = append(paths, o.path)
		}
	}
	x.covered[pattern] = paths
	return paths
}

// CoverWithout gives the objects that a pattern covers, but for those that are cut from it.
func (x *Objects) CoverWithout(pattern string, without *schema.Without) []string {
	paths := x.Cover(pattern)
	if without == nil {
		return paths
	}
	var keys []string
	for _, path := range without.Paths() {
		keys = append(keys, x.Key(path))
	}
	cuts := schema.NewWithout(keys...)
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return cuts.Cuts(x.Key(path)) })
}

// LiteralSegments gives a path's segments up to its first wildcard.
func LiteralSegments(path string) []string {
	var segments []string
	for path != "" {
		var segment string
		if segment, path = schema.CutSegment(path); schema.IsPattern(segment) {
			break
		}
		segments = append(segments, segment)
	}
	return segments
}

// SiblingsPattern gives the pattern that covers an object and those beside it.
func SiblingsPattern(path string) string {
	segments := LiteralSegments(path)
	segments[len(segments)-1] = "*"
	return strings.Join(segments, ".")
}
