package policy_test

import (
	"strings"
	"testing"
)

func TestLimitsConflictOnlyWhileBothHold(t *testing.T) {
	const shop = `catalog "shop" {; option "stores" { list = true }; option "tills" { list = true }; option "refunds" {}; module "sales" { values = ["make"] }; }
target "shop" {; provider = "plain"; catalog = "shop"; }
role "shop" "clerk" { rights = { sales = ["make"] } }
member "ada" {}
member "bob" { roles = [role.shop.clerk] }
`
	assignment := func(label, options, dates string) string {
		return `assignment "` + label + `" {; role = role.shop.clerk; members = [member.ada]; options = { ` + options + ` }; ` + dates + "; }\n"
	}
	north := func(dates string) string { return assignment("north", `stores = ["n"], tills = ["1"]`, dates) }
	south := func(dates string) string { return assignment("south", `stores = ["s"], tills = ["2"]`, dates) }
	const conflict = `error conflicting-options|"ada"|"north"|"south"`
	for name, c := range map[string]struct {
		blocks string
		want   []string
	}{
		"both hold now":              {north("") + south(""), []string{conflict}},
		"both will hold for a day":   {north(`expires = "2027-06-30"`) + south(`starts = "2027-06-30"`), []string{conflict}},
		"one follows the other":      {north(`expires = "2027-06-30"`) + south(`starts = "2027-07-01"`), nil},
		"one has expired":            {north(`expires = "2026-06-30"`) + south(""), nil},
		"they differ in one list":    {north("") + assignment("south", `stores = ["s"], tills = ["1"]`, ""), nil},
		"a third allows all":         {north("") + south("") + assignment("all", "", ""), nil},
		"the third has yet to start": {north("") + south("") + assignment("all", "", `starts = "2027-07-01"`), []string{conflict}},
		"the third will expire":      {north("") + south("") + assignment("all", "", `expires = "2027-07-01"`), []string{conflict}},
		"a flag would reach past its limit": {
			strings.ReplaceAll(north("")+assignment("south", `stores = ["s"], refunds = true`, ""), "ada", "bob"), []string{`conflicting-options|"bob"`},
		},
		"each limits another list": {assignment("north", `stores = ["n"]`, "") + assignment("south", `tills = ["2"]`, ""), []string{conflict}},
		"one block and the member's own role": {
			strings.ReplaceAll(assignment("south", `stores = ["s"], refunds = true`, ""), "ada", "bob"), []string{`conflicting-options|"bob"|"south"|their own roles`},
		},
		"the member's own role allows all": {strings.ReplaceAll(north(""), "ada", "bob"), nil},
		"a conflict is reported once":      {north("") + south("") + assignment("more", `stores = ["n"], tills = ["1"]`, `starts = "2027-07-01"`), []string{conflict}},
	} {
		t.Run(name, func(t *testing.T) { checked(t, shop+c.blocks, c.want...) })
	}
}
