package script

import "maps"

// overlay is a map whose latest entries are on trial: they count until they are discarded.
type overlay[K comparable, V any] struct{ kept, trial map[K]V }

func (o *overlay[K, V]) get(key K) (V, bool) {
	if value, ok := o.trial[key]; ok {
		return value, true
	}
	value, ok := o.kept[key]
	return value, ok
}

// reserve makes room for some entries, if the trial has none yet.
func (o *overlay[K, V]) reserve(entries int) {
	if o.trial == nil {
		o.trial = make(map[K]V, entries)
	}
}

func (o *overlay[K, V]) set(key K, value V) {
	o.reserve(0)
	o.trial[key] = value
}

// endTrial ends the trial, and keeps or discards what was set during it.
func (o *overlay[K, V]) endTrial(keep bool) {
	if keep && o.kept == nil {
		o.kept = o.trial
	} else if keep {
		maps.Copy(o.kept, o.trial)
	}
	o.trial = nil
}
