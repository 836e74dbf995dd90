package postgres

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
)

// A read gives every holder its settings, so that import keeps them. They are
// compared only for a holder whose block writes settings, and are facts for the others.

// hiddenValue stands for the present value of a declared setting whose name suggests a secret.
const hiddenValue = "(hidden)"

// holdsSecret reports whether a setting is to stay out of plans and imports. Applications keep keys in parameters of their own.
func holdsSecret(path string) bool {
	name := cluster.LastName(path)
	return strings.Contains(name, ".") && secretSetting.MatchString(name)
}

func (c clusterRows) addSetting(r row) error {
	name, text, _ := strings.Cut(r.text(2), "=")
	holder := c.RoleByOID(r.number(0))
	holder.Settings = append(holder.Settings, cluster.NormalSetting(cluster.SettingPath(r.text(1), name), text))
	return nil
}

func (b *stateBuilder) addSettings(r *cluster.Role) {
	for _, setting := range r.Settings {
		if !r.Predefined() && !holdsSecret(setting.Path) {
			b.hold(r, state.Held{Right: setting})
		}
	}
}

// settingWriters gives the keys of the roles and accounts whose blocks write settings.
func (p *provider) settingWriters(r *resolver) map[string]bool {
	writers := map[string]bool{}
	for _, h := range r.holders {
		role := r.want.Roles[h.name]
		writers[schema.NamesExact.Key(h.name)] = role != nil && role.Source.Login.HasSettings ||
			slices.ContainsFunc(*h.want, func(held state.Held) bool { return cluster.IsSetting(held.Right) })
	}
	// An empty set leaves no trace among an account's rights.
	for _, g := range p.env.Config.Grants {
		if g.Target == p.target && g.Login.HasSettings {
			writers[schema.NamesExact.Key(g.Member.Account(p.target))] = true
		}
	}
	return writers
}

// resolveLogins adds what the files say about signing in, beside rights.
func (p *provider) resolveLogins(r *resolver) {
	p.resolveSettings(r)
	r.resolveSessions()
	// The files of a branch's base are never applied.
	if r.want.Roles[cluster.Public.Name].Source.Target == p.target {
		p.resolvePasswords(r.want)
	}
}

// resolveSettings leaves in the live state only the settings that the files manage.
func (p *provider) resolveSettings(r *resolver) {
	managed, writers := map[*cluster.Role][]schema.Right{}, p.settingWriters(r)
	for _, h := range r.holders {
		found := r.existingRole(h.name)
		for i := range *h.want {
			if held := &(*h.want)[i]; cluster.IsSetting(held.Right) {
				held.Right = cluster.NormalSetting(held.Path, schema.SettingText(held.Value))
			}
		}
		if found == nil || h.inactive || !writers[schema.NamesExact.Key(h.name)] {
			continue
		}
		for _, setting := range found.Settings {
			wanted := slices.IndexFunc(*h.want, func(held state.Held) bool { return held.Path == setting.Path })
			if secret := holdsSecret(setting.Path); secret && wanted < 0 {
				continue
			} else if secret && (*h.want)[wanted].Right != setting {
				setting.Value = hiddenValue
			}
			managed[found] = append(managed[found], setting)
		}
	}
	for _, holder := range r.Roles {
		if len(holder.Settings) == 0 {
			continue
		}
		if live := rightsOf(r.live, holder.Name); live != nil {
			*live = slices.DeleteFunc(*live, func(held state.Held) bool { return cluster.IsSetting(held.Right) })
			for _, setting := range managed[holder] {
				*live = append(*live, state.Held{Right: setting})
			}
		}
	}
}

// declaredSettings holds the rights of the blocks that write settings, by their holder.
type declaredSettings map[*cluster.Role][]schema.DeclaredRight

func (p *provider) declaredSettings() declaredSettings {
	declared := declaredSettings{}
	add := func(name string, rights []schema.DeclaredRight) {
		holder := p.cluster.FindRenamed(name)
		declared[holder] = append(declared[holder], rights...)
	}
	for _, r := range p.target.Roles {
		if r.Login.HasSettings {
			add(r.Name, r.Rights)
		}
	}
	for _, g := range p.env.Config.Grants {
		if g.Target == p.target && g.Login.HasSettings && g.Member.ActiveAt(p.env.Now()) {
			add(g.Member.Account(p.target), g.Rights)
		}
	}
	return declared
}

// manages reports whether the files decide one of a holder's settings, which is then no fact.
func (d declaredSettings) manages(holder *cluster.Role, database, name string) bool {
	rights, writes := d[holder]
	path := cluster.SettingPath(database, name)
	return writes && slices.ContainsFunc(holder.Settings, func(r schema.Right) bool { return r.Path == path }) &&
		(!holdsSecret(path) || slices.ContainsFunc(rights, func(r schema.DeclaredRight) bool { return r.Path == path }))
}

var parameterName = regexp.MustCompile(`^[\pL_][\pL\pN_$]*(\.[\pL_][\pL\pN_$]*)*$`)

// settingFault says why PostgreSQL can't hold a setting.
func (c *checker) settingFault(r schema.Right) string {
	path, _ := schema.ParsePath(r.Path)
	switch name := path[len(path)-1].Name; {
	case !parameterName.MatchString(name):
		return cluster.QuoteName(name) + " is not the name of a parameter"
	case nameFault(name) != "":
		return "the parameter's name " + nameFault(name)
	case len(path) > 2:
		return c.databaseFault(path[1].Name)
	default:
		return ""
	}
}

// checkLogins refuses a password that nobody could sign in with, and grant blocks that disagree about one account.
func (c *checker) checkLogins(cfg *schema.Config) {
	for _, r := range c.target.Roles {
		if r.Login.PasswordEnv != "" && !declaresLogin(r) {
			c.refuse("invalid-password", &r.Range, "A password for a role that can't log in", `%s has password_env, which takes attributes = ["login"].`, r.Address())
		}
	}
	type key struct {
		member *schema.Member
		what   string
	}
	type said struct{ value, grant string }
	first := map[key]said{}
	agree := func(g *schema.Grant, what, value string) {
		if other, ok := first[key{g.Member, what}]; !ok {
			first[key{g.Member, what}] = said{value, g.Label}
		} else if other.value != value {
			c.refuse("conflicting-grants", &g.Range, "Grants that disagree", "The grants %q and %q give member %q different values of %s, and an account has only one.", other.grant, g.Label, g.Member.Label, what)
		}
	}
	for _, g := range cfg.Grants {
		if g.Target != c.target {
			continue
		}
		if g.Login.PasswordEnv != "" {
			agree(g, "password_env", g.Login.PasswordEnv)
		}
		for _, r := range g.Rights {
			if cluster.IsSetting(r.Right) {
				agree(g, r.Path, r.Value)
			}
		}
	}
}
