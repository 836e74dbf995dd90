package scim

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The endpoints.
const (
	users  = "Users"
	groups = "Groups"
)

const (
	userSchema  = "urn:ietf:params:scim:schemas:core:2.0:User"
	groupSchema = "urn:ietf:params:scim:schemas:core:2.0:Group"
)

// resource is a user or a group. A list that the reply leaves out is nil, and an empty one is not.
type resource struct {
	ID           scalar     `json:"id"`
	ExternalID   scalar     `json:"externalId"`
	UserName     string     `json:"userName"`
	DisplayName  string     `json:"displayName"`
	Name         personName `json:"name"`
	Active       scalar     `json:"active"`
	Emails       values     `json:"emails"`
	Roles        values     `json:"roles"`
	Entitlements values     `json:"entitlements"`
	Groups       []entry    `json:"groups"`
	Members      []entry    `json:"members"`
	// whole is a user as the server sent it. Only a pull keeps it.
	whole map[string]any
	// unread is why a group's members could not be read, or nil.
	unread error
}

type personName struct {
	Given  string `json:"givenName,omitempty"`
	Family string `json:"familyName,omitempty"`
}

// UnmarshalJSON takes a name of any other shape for none: it gives no access, so it must not fail a read.
func (n *personName) UnmarshalJSON(data []byte) error {
	type plain personName
	_ = json.Unmarshal(data, (*plain)(n))
	return nil
}

// values is a multi-valued attribute. Servers also send bare strings in it, and one
// item in place of a list. An item of any other shape has its text as Display, and no Value.
type values []entry

func (v *values) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*[]entry)(v)) == nil {
		return nil
	}
	var items []json.RawMessage
	if json.Unmarshal(data, &items) != nil {
		items = []json.RawMessage{data}
	}
	*v = make(values, len(items))
	for i, item := range items {
		if e := &(*v)[i]; json.Unmarshal(item, e) != nil && json.Unmarshal(item, &e.Value) != nil {
			*e = entry{Display: string(item)}
		}
	}
	return nil
}

// entry is one value of a multi-valued attribute.
type entry struct {
	Value   scalar `json:"value"`
	Display string `json:"display,omitempty"`
	Type    string `json:"type,omitempty"`
	Ref     string `json:"$ref,omitempty"`
	Primary scalar `json:"primary,omitempty"`
}

// scalar is a string, a number or a boolean, as text. Servers send ids, totals
// and flags both bare and in quotes.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		if bytes.IndexByte(data, '\\') >= 0 || !utf8.Valid(data) {
			return json.Unmarshal(data, (*string)(s))
		}
		*s = scalar(data[1 : len(data)-1])
	case '{', '[':
		return errors.New("a list or an object stands where a single value belongs")
	case 'n':
		*s = ""
	default:
		*s = scalar(data)
	}
	return nil
}

func (s scalar) is(word string) bool { return strings.EqualFold(string(s), word) }

// count gives the number, or -1 if there is none.
func (s scalar) count() int {
	n, err := strconv.Atoi(string(s))
	if err != nil || n < 0 {
		return -1
	}
	return n
}

// active takes a user without the attribute for active: that way a leaver is disabled, not overlooked.
func (r *resource) active() bool { return !r.Active.is("false") }

// primaryEmail gives the place of the primary address, else of the first, or -1.
func (r *resource) primaryEmail() int {
	return max(slices.IndexFunc(r.Emails, func(e entry) bool { return e.Primary.is("true") }), min(len(r.Emails)-1, 0))
}

// emails gives the primary address and the others.
func (r *resource) emails() (primary string, others []string) {
	place := r.primaryEmail()
	for i, e := range r.Emails {
		if i == place {
			primary = string(e.Value)
		} else if e.Value != "" {
			others = append(others, string(e.Value))
		}
	}
	return primary, others
}

// values gives one of valueAttributes.
func (r *resource) values(attribute string) *values {
	if attribute == attributeRoles {
		return &r.Roles
	}
	return &r.Entitlements
}

// kind gives what a member is said to be, in the singular and in lower case, or "".
func (e entry) kind() string {
	if steps := strings.Split(strings.TrimRight(e.Ref, "/"), "/"); len(steps) > 1 {
		return strings.TrimSuffix(strings.ToLower(steps[len(steps)-2]), "s")
	}
	if strings.EqualFold(e.Type, "direct") {
		return ""
	}
	return strings.ToLower(e.Type)
}

func pathOf(endpoint string, id scalar) string {
	return "/" + endpoint + "/" + url.PathEscape(string(id))
}

// equals gives a filter. Its values are written as JSON strings.
func equals(attribute string, value scalar) string {
	return attribute + " eq " + string(encode(value))
}
