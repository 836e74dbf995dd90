package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/rolewright/rolewright/providers/postgres/internal/cluster"
	"github.com/rolewright/rolewright/reconcile/state"
	"github.com/rolewright/rolewright/schema"
	"github.com/rolewright/rolewright/schema/words"
)

const (
	// readTries bounds the reads that are begun again because roles changed meanwhile.
	readTries = 3
	// parallelDatabases bounds the sessions that a read opens beside the first.
	parallelDatabases = 3
)

// Read copies the catalogs with a fixed number of queries for each database.
func (p *provider) Read(ctx context.Context) (*state.State, error) {
	p.cluster, p.script = nil, nil
	c, err := p.readCluster(ctx)
	for try := 1; errors.Is(err, cluster.ErrMoved) && try < readTries; try++ {
		c, err = p.readCluster(ctx)
	}
	if err != nil {
		return nil, err
	}
	p.declared.classify(c)
	p.cluster = c
	return liveState(c, p.declared, p.target.Catalog), nil
}

func (p *provider) readCluster(ctx context.Context) (*cluster.Cluster, error) {
	c := &cluster.Cluster{
		Server: p.server, Identifier: p.dialer.address(),
		ByKey: map[string]*cluster.Role{}, Ties: map[*cluster.Role][]string{},
	}
	readers := make([]*objectReader, len(p.databases))
	for i, name := range p.databases {
		readers[i] = newObjectReader(c, name, p.declared)
	}
	queries := append(p.clusterQueries(c), queryFile("shared", readers[0].add, cluster.TextArray(p.declared.parameters)))
	if err := p.home.read(ctx, append(queries, readers[0].queries()...)...); err != nil {
		return nil, err
	}
	if c.Bootstrap() == nil || c.ByName[c.Login] == nil || c.ByName[c.User] == nil {
		return nil, fmt.Errorf("pg_roles does not list the account in use, %q, or the bootstrap superuser", c.Login)
	}
	err := eachDatabase(len(readers), func(i int) error {
		if i == 0 {
			readers[0].link()
			return nil
		}
		return p.inDatabase(ctx, p.databases[i], func(s *session) error { return p.readDatabase(ctx, s, readers[i]) })
	})
	if err != nil {
		return nil, err
	}
	for _, r := range readers {
		c.Databases = append(c.Databases, r.database)
		c.Objects = append(c.Objects, r.objects...)
	}
	c.IndexPaths()
	return c, nil
}

// readDatabase reads any database but the first.
func (p *provider) readDatabase(ctx context.Context, s *session, r *objectReader) error {
	if err := s.read(ctx, r.queries()...); err != nil {
		return err
	}
	r.link()
	if p.target.Baseline != nil && p.lockToken == 0 {
		// This spares ReadFacts a second connection. After a failure it tries for itself, and reports that.
		r.database.Facts, _ = p.readDatabaseFacts(ctx, s, r.cluster, r.database)
	}
	return nil
}

// eachDatabase works on a few databases at a time, and gives the error of the first in the list that failed.
func eachDatabase(count int, work func(i int) error) error {
	failures := make([]error, count)
	var group errgroup.Group
	group.SetLimit(parallelDatabases)
	for i := range count {
		group.Go(func() error {
			failures[i] = work(i)
			return nil
		})
	}
	_ = group.Wait()
	return cmp.Or(failures...)
}

func (p *provider) clusterQueries(c *cluster.Cluster) []query {
	memberships := "memberships"
	if c.Version < 16 {
		memberships = "memberships_15"
	}
	queries := []query{
		queryFile("roles", clusterRows{c}.addRoles).withArrays(2, 0, 1),
		queryFile("attributes", clusterRows{c}.addAttributes),
		queryFile("comments", func(r row) error {
			c.RoleByOID(r.number(0)).Comment = r.text(1)
			return nil
		}),
		queryFile(memberships, clusterRows{c}.addMemberships).withArrays(6, 5),
		queryFile("settings", clusterRows{c}.addSetting, cluster.TextArray(p.databases)),
	}
	queries = append(queries, p.sessionQueries(c)...)
	if c.ShowsControl {
		queries = append(queries, query{sql: "SELECT system_identifier FROM pg_control_system()", each: func(r row) error {
			// The port tells a cluster from a copy of it on the same host.
			c.Identifier = r.text(0) + ":" + c.Port
			return nil
		}})
	}
	if p.declared.deletes {
		queries = append(queries, queryFile("dependencies", clusterRows{c}.addTie, cluster.TextArray(p.databases)))
	}
	return queries
}

// clusterRows adds the rows of queries to a cluster.
type clusterRows struct{ *cluster.Cluster }

// addRoles adds every role as a plain login, which most are.
func (c clusterRows) addRoles(r row) error {
	names := r.names(1)
	roles := make([]cluster.Role, len(names))
	c.Roles, c.ByOID, c.ByName = make([]*cluster.Role, len(roles)), make(map[uint32]*cluster.Role, len(roles)), make(map[string]*cluster.Role, len(roles))
	for i, oid := range r.oids(0) {
		found := &roles[i]
		found.Name, found.Number, found.Attributes = names[i], int32(i+1), cluster.CanLogin
		c.Roles[i], c.ByOID[oid], c.ByName[found.Name] = found, found, found
		if key := schema.NamesExact.Key(found.Name); key != found.Name {
			c.ByKey[key] = found
		}
	}
	return nil
}

func (c clusterRows) addAttributes(r row) error {
	found := c.RoleByOID(r.number(0))
	found.Attributes, found.ConnectionLimit, found.ValidUntil = cluster.Attributes(r.number(1)), r.text(2), r.text(3)
	return nil
}

func (c clusterRows) addMemberships(r row) error {
	m := cluster.Membership{Role: c.ByOID[r.number(0)], Grantor: c.RoleByOID(r.number(1)), Options: cluster.OptionMember}
	for i, option := range []cluster.Options{cluster.OptionAdmin, cluster.OptionInherit, cluster.OptionSet} {
		if r.flag(2 + i) {
			m.Options |= option
		}
	}
	for _, oid := range r.oids(5) {
		member, own := c.ByOID[oid], m
		if member == nil || m.Role == nil {
			// A row left behind by a race with DROP ROLE gives nobody anything.
			continue
		}
		if c.Version < 16 && !member.Has(cluster.NoInherit) {
			own.Options |= cluster.OptionInherit
		}
		member.AddMembership(own)
	}
	return nil
}

func (c clusterRows) addTie(r row) error {
	verb := "is named by"
	switch r.text(2) {
	case "o":
		verb = "owns"
	case "a":
		verb = "has privileges on"
	}
	what := r.text(4)
	if what == "" {
		noun := "object"
		if r.flag(3) {
			noun = "user mapping"
		} else if r.text(2) == "r" {
			noun = "row-level policy"
		}
		what = fmt.Sprintf("%s in database %s", words.Count(int(r.number(5)), noun), r.text(1))
	}
	tied := c.RoleByOID(r.number(0))
	c.Ties[tied] = append(c.Ties[tied], verb+" "+what)
	return nil
}
