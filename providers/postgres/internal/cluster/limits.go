package cluster

import (
	"fmt"
	"strconv"
	"time"

	"github.com/rolewright/rolewright/schema"
)

// The limits on signing in. Unlike a right, one gives more when it is taken away.
const (
	PathValidUntil      = ModuleLogin + ".valid_until"
	PathConnectionLimit = ModuleLogin + ".connection_limit"
)

// NoLimit gives, by path, the value that lifts a limit.
var NoLimit = map[string]string{PathValidUntil: "infinity", PathConnectionLimit: "unlimited"}

// LimitValue spells a limit as attributes.sql does.
func LimitValue(r schema.Right) (string, error) {
	switch {
	case r.Value == NoLimit[r.Path], r.Path == PathValidUntil && r.Value == "-infinity":
		return r.Value, nil
	case r.Path == PathValidUntil:
		at, err := schema.ParseTime(r.Value)
		if err != nil {
			return "", fmt.Errorf(`valid_until is %q, but must be a date, an RFC 3339 time or "infinity"`, r.Value)
		}
		return at.UTC().Format(time.RFC3339), nil
	default:
		n, err := strconv.ParseUint(r.Value, 10, 31)
		if err != nil {
			return "", fmt.Errorf(`connection_limit is %q, but must be a whole number from 0 or "unlimited"`, r.Value)
		}
		return strconv.FormatUint(n, 10), nil
	}
}
