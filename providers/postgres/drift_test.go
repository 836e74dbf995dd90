package postgres

import (
	"strings"
	"testing"

	"github.com/rolewright/rolewright/reconcile"
	"github.com/rolewright/rolewright/testdata/servers"
)

// everyKind makes an object of every kind.
const everyKind = `
CREATE SCHEMA sales; CREATE SCHEMA hr;
CREATE TABLE sales.orders (id serial, total int); CREATE TABLE hr.pay (id int, amount int);
CREATE TABLE sales.events (at int) PARTITION BY RANGE (at);
CREATE VIEW sales.recent AS SELECT 1 AS one; CREATE MATERIALIZED VIEW sales.totals AS SELECT 1 AS one;
CREATE SEQUENCE hr.badges;
CREATE TYPE sales.mood AS ENUM ('fine'); CREATE DOMAIN sales.price AS int; CREATE TYPE sales.pair AS (a int, b int);
CREATE FUNCTION sales.tax(int) RETURNS int LANGUAGE sql RETURN 1;
CREATE FUNCTION sales.tax(varchar, sales.mood[]) RETURNS int LANGUAGE sql RETURN 1;
CREATE PROCEDURE hr.raise(a int, OUT b int) LANGUAGE sql AS 'SELECT 1';
CREATE AGGREGATE sales.summed(int) (sfunc = int4pl, stype = int);
CREATE FOREIGN DATA WRAPPER wrapper; CREATE SERVER remote FOREIGN DATA WRAPPER wrapper;
CREATE FOREIGN TABLE sales.far (id int) SERVER remote;
CREATE STATISTICS sales.spread ON id, total FROM sales.orders; CREATE COLLATION sales.plain FROM "C";
CREATE OPERATOR sales.=== (leftarg = int, rightarg = int, function = int4eq);
CREATE TEXT SEARCH CONFIGURATION sales.words (COPY = simple);
SET client_min_messages = error; CREATE PUBLICATION feed;
SELECT lo_create(4242)`

const driftFiles = `
role "db" "public" {
  rights = {
    database = { app = ["connect", "temp"] }
    schema   = { "app.public" = ["usage"] }
    function = { "app.sales.*" = ["execute"] }
    type     = { "app.*.*" = ["usage"] }
  }
}
role "db" "reader" {
  description = "Reads sales"
  rights = {
    schema        = { "app.sales" = ["usage"] }
    table         = { "app.sales.*" = ["select"] }
    column        = { "app.hr.pay.id" = ["select"] }
    default_table = { "app.sales.postgres" = ["select"] }
  }
}
role "db" "analyst" { inherits = [role.db.reader] }
role "db" "steward" {
  rights = {
    schema = { "app.hr" = ["usage"] }
    table  = { "app.hr.pay" = ["select_with_grant"], "app.sales.totals" = ["owner"] }
  }
}
member "ada" { roles = [role.db.analyst] }
member "bob" { roles = [role.db.steward] }
assignment "lead" {
  role    = role.db.analyst
  members = [member.bob]
  options = { admin = true }
}`

// driftCases are statements that change who can do what. names are what drift
// must mention. Apply must mend each, unless the case has SQL that undoes it.
var driftCases = []struct {
	sql, names, undo string
	since            int
}{
	{sql: "GRANT CREATE ON DATABASE app TO ada", names: "database.app:create ada"},
	{sql: "GRANT CREATE ON SCHEMA public TO PUBLIC", names: "schema.app.public:create"},
	{sql: "REVOKE CONNECT ON DATABASE app FROM PUBLIC", names: "database.app:connect public"},
	{sql: "REVOKE USAGE ON SCHEMA sales FROM reader", names: "schema.app.sales:usage reader"},
	{sql: "GRANT ALL ON sales.events, sales.recent, sales.totals, sales.far TO analyst", names: "events:delete recent:update totals:insert far:trigger"},
	{sql: "GRANT MAINTAIN ON hr.pay TO reader", names: "table.app.hr.pay:maintain", since: 17},
	{sql: "GRANT SELECT ON sales.orders TO reader WITH GRANT OPTION", names: "table.app.sales.orders:select_with_grant"},
	{sql: "REVOKE GRANT OPTION FOR SELECT ON hr.pay FROM steward", names: "table.app.hr.pay:select_with_grant"},
	{sql: "SET ROLE steward; GRANT SELECT ON hr.pay TO reader, ada", names: "table.app.hr.pay:select reader ada"},
	{sql: "SET ROLE steward; GRANT SELECT (amount) ON hr.pay TO ada", names: "column.app.hr.pay.amount:select"},
	{sql: "GRANT UPDATE (amount), SELECT (ctid) ON hr.pay TO PUBLIC", names: "column.app.hr.pay.amount:update column.app.hr.pay.ctid:select"},
	{sql: "REVOKE SELECT ON hr.pay FROM reader", names: "column.app.hr.pay.id:select"},
	{sql: "GRANT USAGE ON SEQUENCE sales.orders_id_seq TO ada; GRANT SELECT (last_value) ON hr.badges TO bob", names: "sequence.app.sales.orders_id_seq:usage badges.last_value"},
	{sql: "GRANT EXECUTE ON PROCEDURE hr.raise TO PUBLIC", names: "function.app.hr.raise(integer):execute"},
	{sql: "GRANT EXECUTE ON FUNCTION sales.tax(varchar, sales.mood[]), sales.summed(int) TO ada", names: "varying,sales.mood[]):execute summed(integer)"},
	{sql: "GRANT USAGE ON TYPE sales.mood, sales.price, sales.pair TO bob WITH GRANT OPTION", names: "sales.mood sales.price sales.pair"},
	{sql: "REVOKE USAGE ON TYPE hr.pay FROM PUBLIC; GRANT USAGE ON TYPE hr.pay TO ada", names: "type.app.hr.pay:usage public ada"},
	{sql: "GRANT USAGE ON LANGUAGE plpgsql TO ada; REVOKE USAGE ON LANGUAGE sql FROM PUBLIC", names: "language.app.plpgsql:usage language.app.sql:usage"},
	{sql: "GRANT SELECT ON LARGE OBJECT 4242 TO reader", names: "large_object.app.4242:select"},
	{sql: "GRANT USAGE ON FOREIGN DATA WRAPPER wrapper TO ada; GRANT USAGE ON FOREIGN SERVER remote TO ada", names: "wrapper.app.wrapper:usage server.app.remote:usage"},
	{sql: "GRANT CREATE ON TABLESPACE pg_default, spare TO ada", names: "tablespace.pg_default:create tablespace.spare:create"},
	{sql: `GRANT SET ON PARAMETER log_statement, my.own TO ada; GRANT ALTER SYSTEM ON PARAMETER "DateStyle" TO PUBLIC`, names: `log_statement:set "my.own":set datestyle:alter_system`},
	{sql: "GRANT SELECT ON pg_authid, information_schema.sql_parts TO ada; GRANT SELECT (passwd) ON pg_shadow TO bob", names: "pg_catalog.pg_authid:select sql_parts pg_shadow.passwd"},
	{sql: "GRANT EXECUTE ON FUNCTION pg_read_file(text) TO PUBLIC; GRANT CREATE ON SCHEMA pg_catalog TO ada", names: "pg_read_file(text):execute pg_catalog:create"},
	{sql: "GRANT USAGE ON SCHEMA pg_toast TO ada; GRANT SELECT ON pg_toast.pg_toast_2618 TO ada", names: "pg_toast:usage pg_toast_2618:select"},
	{sql: "REVOKE SELECT ON pg_proc, information_schema.tables FROM PUBLIC; REVOKE EXECUTE ON FUNCTION pg_sleep FROM PUBLIC", names: "pg_proc:select tables:select pg_sleep("},
	{sql: "ALTER DEFAULT PRIVILEGES IN SCHEMA hr GRANT ALL ON TABLES TO ada", names: "default_table.app.hr.postgres:insert"},
	{sql: "ALTER DEFAULT PRIVILEGES IN SCHEMA sales REVOKE SELECT ON TABLES FROM reader", names: "default_table.app.sales.postgres:select"},
	{sql: "ALTER DEFAULT PRIVILEGES FOR ROLE bob GRANT USAGE ON SCHEMAS TO PUBLIC; ALTER DEFAULT PRIVILEGES FOR ROLE bob GRANT USAGE ON SEQUENCES TO reader", names: "global_default_schema.app.bob global_default_sequence.app.bob"},
	{sql: "ALTER DEFAULT PRIVILEGES FOR ROLE steward REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC", names: "global_default_function.app.steward:execute"},
	{sql: "ALTER DEFAULT PRIVILEGES GRANT SELECT ON LARGE OBJECTS TO ada", names: "global_default_large_object.app.postgres:select", since: 18},
	{sql: "ALTER MATERIALIZED VIEW sales.totals OWNER TO reader", names: "table.app.sales.totals:owner"},
	{sql: "ALTER ROLE ada SUPERUSER", names: "attributes:superuser"},
	{sql: "ALTER ROLE ada CREATEDB", names: "attributes:createdb"},
	{sql: "ALTER ROLE ada CREATEROLE", names: "attributes:createrole"},
	{sql: "ALTER ROLE ada REPLICATION", names: "attributes:replication"},
	{sql: "ALTER ROLE ada BYPASSRLS", names: "attributes:bypassrls"},
	{sql: "ALTER ROLE ada NOINHERIT; ALTER ROLE reader NOINHERIT", names: "ada reader attributes:noinherit"},
	{sql: "ALTER ROLE reader LOGIN", names: "attributes:login reader"},
	{sql: "ALTER ROLE ada NOLOGIN", names: "enable_account ada"},
	{sql: "COMMENT ON ROLE reader IS NULL", names: "update_role reader"},
	{sql: "GRANT steward TO ada", names: "unassign steward ada"},
	{sql: "REVOKE analyst FROM ada", names: "assign analyst ada"},
	{sql: "GRANT analyst TO ada WITH ADMIN OPTION", names: "update_assignment ada"},
	{sql: "SET ROLE bob; GRANT analyst TO steward", names: "disinherit steward analyst"},
	{sql: "GRANT reader TO analyst WITH ADMIN OPTION", names: "may_manage"},
	{sql: "GRANT pg_read_all_data TO reader", names: "disinherit pg_read_all_data"},
	{sql: "GRANT bob TO ada; GRANT postgres TO reader", names: "account.bob:inherit account.postgres:set"},
	{sql: "GRANT analyst TO ada WITH SET FALSE; GRANT reader TO analyst WITH INHERIT FALSE", names: "update_assignment may_become", since: 16},
	{sql: "GRANT steward TO analyst WITH INHERIT FALSE, SET FALSE", names: "may_not_become", since: 16},
	{sql: "DROP ROLE ada", names: "create_account ada"},

	{sql: "CREATE ROLE stranger", names: "stranger", undo: "DROP ROLE stranger"},
	{sql: "CREATE ROLE eve LOGIN CREATEDB", names: "eve createdb", undo: "DROP ROLE eve"},
	{sql: "CREATE ROLE eve LOGIN; GRANT SELECT ON hr.pay TO eve", names: "eve table.app.hr.pay:select", undo: "DROP OWNED BY eve; DROP ROLE eve"},
	{sql: "GRANT pg_execute_server_program TO ada", names: "pg_execute_server_program ada", undo: "REVOKE pg_execute_server_program FROM ada"},
	{sql: "GRANT SELECT ON hr.pay TO pg_monitor, pg_database_owner", names: "pg_monitor pg_database_owner", undo: "REVOKE SELECT ON hr.pay FROM pg_monitor, pg_database_owner"},
	{sql: "GRANT pg_read_all_data TO pg_monitor", names: "pg_monitor pg_read_all_data", undo: "REVOKE pg_read_all_data FROM pg_monitor"},
	{sql: "REVOKE SELECT ON pg_shmem_allocations FROM pg_read_all_stats", names: "pg_shmem_allocations", undo: "GRANT SELECT ON pg_shmem_allocations TO pg_read_all_stats"},
	{sql: "ALTER ROLE ada CONNECTION LIMIT 0", names: "connection_limit", undo: "ALTER ROLE ada CONNECTION LIMIT -1"},
	{sql: "ALTER ROLE ada VALID UNTIL '2001-02-03 UTC'", names: "valid_until 2001-02-03", undo: "ALTER ROLE ada VALID UNTIL 'infinity'"},
	{
		sql: `ALTER DATABASE app OWNER TO ada; ALTER SCHEMA hr OWNER TO ada; ALTER SEQUENCE hr.badges OWNER TO ada; ALTER FUNCTION sales.tax(int) OWNER TO ada;
			ALTER DOMAIN sales.price OWNER TO ada; ALTER LARGE OBJECT 4242 OWNER TO ada; ALTER SERVER remote OWNER TO ada; ALTER TABLESPACE spare OWNER TO ada;
			ALTER PUBLICATION feed OWNER TO ada; ALTER STATISTICS sales.spread OWNER TO ada; ALTER LANGUAGE plpgsql OWNER TO ada; ALTER FUNCTION pg_sleep OWNER TO ada`,
		names: `database.app:owner hr:owner badges:owner tax(integer):owner price:owner 4242:owner remote:owner spare:owner feed:owner spread":owner plpgsql:owner pg_sleep(`,
		undo:  "REASSIGN OWNED BY ada TO postgres",
	},
}

func driftSite(t *testing.T, version int) *site {
	t.Helper()
	// These tests change the pg_* roles and pg_default, so no other may have the cluster after them.
	s := newSite(t, version)
	t.Cleanup(s.Stop)
	s.sql("CREATE TABLESPACE spare LOCATION ''")
	s.sql(everyKind)
	s.declare("", driftFiles)
	s.apply()
	s.noDrift()
	return s
}

func TestDrift(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		s := driftSite(t, version)
		for _, c := range driftCases {
			if version < c.since {
				continue
			}
			t.Log(c.sql)
			s.sql(c.sql)
			var seen *reconcile.Plan
			if c.undo != "" {
				seen = s.plan()
				s.sql(c.undo)
			} else if r := s.engine().Apply(t.Context(), reconcile.ApplyOptions{OnPlan: func(p *reconcile.Plan) { seen = p }}); r.Diagnostics.HasErrors() {
				t.Fatalf("apply does not mend it: %s", errorsOf(r.Diagnostics))
			}
			if !seen.Drifted() {
				t.Fatal("it is no drift")
			}
			mentions(t, findings(seen), strings.Fields(c.names)...)
		}
		s.noDrift()
	})
}

// The drift cases together are a cluster with every kind of access. Importing it
// must leave nothing to change, and applying the result elsewhere must make the same.
func TestImportEveryKind(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		s := driftSite(t, version)
		conn := s.connect(servers.Superuser, "app")
		for _, c := range driftCases {
			if version >= c.since && !strings.Contains(c.sql, "DROP ROLE") && !strings.Contains(c.names, "pg_monitor") && !strings.Contains(c.sql, "pg_shmem") {
				// Some can't follow others, and are left out.
				_, _ = conn.Exec(t.Context(), c.sql+"; RESET ROLE")
			}
		}
		s.sql("ALTER ROLE ada LOGIN")
		s.declare("", "")
		s.importAll(reconcile.ImportOptions{})
		s.noDrift()
		mentions(t, s.text(), "valid_until", "revoked", "global_default_function", `"app.4242"`, "alter_system", "object")

		other := newSite(t, version)
		t.Cleanup(other.Stop)
		other.sql("CREATE TABLESPACE spare LOCATION ''")
		other.sql(everyKind)
		other.files = s.files
		other.apply()
		other.noDrift()
		compareAnswers(t, serverAnswers(t, s.connect(servers.Superuser, "app")), serverAnswers(t, other.connect(servers.Superuser, "app")))
	})
}

func TestUndeclaredPublic(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		s := newSite(t, version)
		s.sql(everyKind + "; CREATE EXTENSION pg_stat_statements")
		s.declare("", "")
		s.noDrift()
		s.sql("REVOKE ALL ON DATABASE app FROM PUBLIC; REVOKE SELECT ON pg_proc FROM PUBLIC; CREATE TEMP TABLE scratch (id int)")
		s.noDrift()
		s.sql("GRANT SELECT ON hr.pay TO PUBLIC; GRANT CREATE ON SCHEMA public TO PUBLIC")
		p := s.plan()
		mentions(t, findings(p), `"name":"public"`, `"rights":["schema.app.public:create","table.app.hr.pay:select"]`)
		if p.Summary.Total() > 0 {
			t.Errorf("an undeclared PUBLIC is changed: %s", findings(p))
		}
	})
}

func TestLosingLoginIsDriftWithoutProvisioning(t *testing.T) {
	t.Parallel()
	s := newSite(t, 18)
	s.sql("CREATE USER ada IN ROLE pg_monitor")
	s.declare(`provision = "none"`, `member "ada" { roles = [role.db.pg_monitor] }`)
	s.noDrift()
	s.sql("ALTER ROLE ada NOLOGIN")
	mentions(t, findings(s.plan()), `"name":"ada"`, "is disabled")
}

func TestNoWildcardCoversWhatAnExtensionWithholds(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		s := newSite(t, version)
		s.sql("CREATE EXTENSION pgcrypto; CREATE EXTENSION pg_stat_statements; REVOKE CONNECT ON DATABASE app FROM PUBLIC")
		s.declare("", `role "db" "r" { rights = { function = { "app.public.*" = ["execute"] } } }`)
		s.apply()
		s.importAll(reconcile.ImportOptions{})
		if text := s.text(); !strings.Contains(text, `function = { "app.*.*" = ["execute"] }`) {
			t.Errorf("PUBLIC's functions should be one wildcard:\n%s", text)
		}
		s.sql("CREATE EXTENSION dblink")
		s.apply()
		s.expect("has_function_privilege('r', 'dblink_connect(text)', 'execute')", "true")
		s.expect("has_function_privilege('r', 'dblink_connect_u(text)', 'execute')", "false")
		s.sql("GRANT EXECUTE ON FUNCTION dblink_connect_u(text) TO PUBLIC")
		mentions(t, findings(s.plan()), "revoke", "dblink_connect_u(text):execute")
	})
}
