package postgres

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/providers/postgres/internal/script"
)

//go:embed queries/*.sql
var queryFiles embed.FS

// The oldest and newest major versions whose catalogs are known.
const oldestVersion, newestVersion = 15, 18

// session is a connection to one database.
type session struct {
	conn     *pgconn.PgConn
	database string
	log      *slog.Logger
	// noEffectWarning is the server's warning that a GRANT or a REVOKE did nothing, or nil.
	noEffectWarning *pgconn.PgError
	// running is the statement whose answer comes next.
	running string
	// clearedPasswords holds the renames at which the server has cleared a password.
	clearedPasswords []string
}

// query is a statement and what to do with each of its rows.
type query struct {
	sql  string
	args [][]byte
	each func(row) error
	// formats gives each column's, or is nil when all are text.
	formats []int16
}

// withArrays has some of a query's columns sent in binary, which spares the server most of its work on a long array.
func (q query) withArrays(columns int, arrays ...int) query {
	q.formats = make([]int16, columns)
	for _, i := range arrays {
		q.formats[i] = pgproto3.BinaryFormat
	}
	return q
}

func queryFile(name string, each func(row) error, args ...[]byte) query {
	sql, err := queryFiles.ReadFile("queries/" + name + ".sql")
	if err != nil {
		panic(err)
	}
	return query{sql: string(sql), args: args, each: each}
}

// read runs queries in one round trip and one read-only transaction.
func (s *session) read(ctx context.Context, queries ...query) error {
	all := append([]query{
		{sql: "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"},
		// Names come back qualified, and no user's function can stand in for a built-in one.
		{sql: "SET LOCAL search_path = pg_catalog, pg_temp"},
		{sql: "SET LOCAL jit = off"},
	}, queries...)
	all = append(all, query{sql: "COMMIT"})
	var batch pgconn.Batch
	for _, q := range all {
		s.logSQL(ctx, q.sql)
		batch.ExecParams(q.sql, q.args, nil, nil, q.formats)
	}
	results := s.conn.ExecBatch(ctx, &batch)
	var failed error
	answered := 0
	for ; results.NextResult(); answered++ {
		rows := results.ResultReader()
		for rows.NextRow() {
			if failed == nil {
				failed = all[answered].each(rows.Values())
			}
		}
	}
	if err := results.Close(); err != nil {
		s.rollBack()
		return fmt.Errorf("reading database %q: %w", s.database, serverError(err))
	}
	if answered != len(all) {
		return fmt.Errorf("reading database %q: the server answered %d of %d queries", s.database, answered, len(all))
	}
	return failed
}

// exec runs statements in one round trip. On an error, done is the place of the one that failed.
func (s *session) exec(ctx context.Context, statements ...string) (done int, err error) {
	for _, sql := range statements {
		s.logSQL(ctx, sql)
	}
	s.noEffectWarning = nil
	results := s.conn.Exec(ctx, strings.Join(statements, ";\n"))
	for s.running = statements[0]; results.NextResult(); s.running = statements[min(done, len(statements)-1)] {
		if _, err := results.ResultReader().Close(); err == nil && s.noEffectWarning == nil {
			done++
		}
	}
	if err := results.Close(); s.noEffectWarning == nil || s.conn.IsClosed() {
		return done, err
	}
	return done, s.noEffectWarning
}

// value runs statements in one round trip, and gives the first value of the last one's answer, or "".
func (s *session) value(ctx context.Context, statements ...string) (string, error) {
	for _, sql := range statements {
		s.logSQL(ctx, sql)
	}
	results, err := s.conn.Exec(ctx, strings.Join(statements, ";\n")).ReadAll()
	if err != nil {
		return "", serverError(err)
	}
	if rows := results[len(results)-1].Rows; len(rows) > 0 && len(rows[0]) > 0 {
		return string(rows[0][0]), nil
	}
	return "", nil
}

func (s *session) notice(_ *pgconn.PgConn, n *pgconn.Notice) {
	const notRevoked, notGranted = "01006", "01007"
	if s.noEffectWarning == nil && (n.Code == notRevoked || n.Code == notGranted) {
		s.noEffectWarning = (*pgconn.PgError)(n)
	}
	// The notice has no code of its own, and its words may be translated.
	if n.Routine == "RenameRole" && n.SeverityUnlocalized == "NOTICE" {
		s.clearedPasswords = append(s.clearedPasswords, s.running)
	}
}

func (s *session) logSQL(ctx context.Context, sql string) {
	if !s.log.Enabled(ctx, slog.LevelDebug) {
		return
	}
	for strings.HasPrefix(sql, "--") {
		_, sql, _ = strings.Cut(sql, "\n")
	}
	if strings.HasSuffix(sql, "\n") {
		// It is a query from a file, laid out for reading there.
		sql = strings.Join(strings.Fields(sql), " ")
	}
	s.log.DebugContext(ctx, "sql", "database", s.database, "statement", script.WithoutVerifiers(sql))
}

// rollBack ends a failed transaction. If the connection is gone, the server has done so.
func (s *session) rollBack() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	_, _ = s.exec(ctx, "ROLLBACK")
}

func (s *session) close() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	_ = s.conn.Close(ctx)
}

// serverError gives a refusal in the server's own words.
func serverError(err error) error {
	var refusal *pgconn.PgError
	if !errors.As(err, &refusal) {
		return err
	}
	text := refusal.Message
	for _, more := range []string{refusal.Detail, refusal.Hint} {
		if more != "" {
			text += " (" + strings.ReplaceAll(strings.TrimSuffix(more, "."), "\n", "; ") + ")"
		}
	}
	return errors.New(text)
}

func (s *session) describeServer(ctx context.Context) (cluster.Server, error) {
	var v cluster.Server
	err := s.read(ctx, queryFile("session", func(r row) error {
		v = cluster.Server{
			Version: int(r.number(0) / 10000), Login: r.text(1), User: r.text(2), Database: r.text(3),
			Standby: r.flag(4), Port: r.text(5), ShowsControl: r.flag(6), Locks: int(r.number(7)),
		}
		for i, option := range []cluster.Options{cluster.OptionInherit, cluster.OptionSet} {
			if r.flag(8 + i) {
				v.SelfGrant |= cluster.OptionMember | option
			}
		}
		return nil
	}))
	if err == nil && v.Version < oldestVersion {
		err = fmt.Errorf("the server runs PostgreSQL %d, and %d or later is needed", v.Version, oldestVersion)
	}
	return v, err
}
