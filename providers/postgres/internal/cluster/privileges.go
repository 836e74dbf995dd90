package cluster

import (
	"iter"
	"math/bits"
	"strings"
)

// Privileges is a set of privileges in its low half, and of their grant options in its high half.
type Privileges uint32

const (
	optionShift = 16
	// PlainBits is every privilege, without grant options.
	PlainBits Privileges = 1<<optionShift - 1
	// WithGrant ends the value of a grant option.
	WithGrant = "_with_grant"
)

// privilegeLetters and privilegeNames give, for each bit, its letter in an ACL and its value in a right.
const privilegeLetters = "rawdDxtmXUCTcsA"

var privilegeNames = [...]string{
	"select", "insert", "update", "delete", "truncate", "references", "trigger", "maintain",
	"execute", "usage", "create", "temporary", "connect", "set", "alter_system",
}

// The privileges that the code asks about by name.
var (
	MaintainPrivilege = privilegesOf("m")
	UsagePrivilege    = privilegesOf("U")
	CreatePrivilege   = privilegesOf("C")
	ConnectPrivilege  = privilegesOf("c")
)

// PrivilegeBits gives the bit of each value of a right.
var PrivilegeBits = func() map[string]Privileges {
	byValue := map[string]Privileges{}
	for i, name := range privilegeNames {
		byValue[name], byValue[name+WithGrant] = 1<<i, 1<<(i+optionShift)
	}
	return byValue
}()

// privilegeValues spells every bit as the value of a right.
var privilegeValues = func() (values [32]string) {
	for i, name := range privilegeNames {
		values[i], values[i+optionShift] = name, name+WithGrant
	}
	return values
}()

func privilegesOf(letters string) (p Privileges) {
	for _, letter := range letters {
		p |= 1 << strings.IndexRune(privilegeLetters, letter)
	}
	return p
}

func (p Privileges) Plain() Privileges { return p & PlainBits }

// Options gives the privileges whose grant options p holds, as plain bits.
func (p Privileges) Options() Privileges { return p >> optionShift }

// AsOptions gives the grant options of p's plain bits.
func (p Privileges) AsOptions() Privileges { return p << optionShift }

// Grantable adds the grant options of p's plain bits.
func (p Privileges) Grantable() Privileges { return p | p.AsOptions() }

// Affected gives every privilege that p holds or holds the option of, as plain bits.
func (p Privileges) Affected() Privileges { return p.Plain() | p.Options() }

// Values gives each bit with its value in a right.
func (p Privileges) Values() iter.Seq2[Privileges, string] {
	return func(yield func(Privileges, string) bool) {
		for rest := p; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros32(uint32(rest))
			if !yield(1<<i, privilegeValues[i]) {
				return
			}
		}
	}
}

// Count gives the number of values.
func (p Privileges) Count() int { return bits.OnesCount32(uint32(p)) }

// String lists the values, as in "connect, temporary".
func (p Privileges) String() string {
	var names []string
	for _, value := range p.Values() {
		names = append(names, value)
	}
	return strings.Join(names, ", ")
}
