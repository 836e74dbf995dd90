// Command bench measures the rolewright program and prints Markdown tables.
//
//	make bench
//	make bench BENCHFLAGS='-runs 9 postgres'
//
// It times whole processes. Those that are compared take turns, so that a busy
// machine slows them alike, and each figure is the median of its runs.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/rolewright/rolewright/testdata/servers"
)

// suite is a named group of measurements.
type suite struct {
	name, title string
	run         func(*bench) error
}

var suites = []suite{
	{"postgres", "PostgreSQL, against psql", postgresSuite},
	{"postgres-large", "PostgreSQL, with ten times the members", postgresLargeSuite},
	{"postgres-objects", "PostgreSQL, with many tables and many databases", postgresObjectsSuite},
	{"baseline", "Drift with a baseline, against drift without", baselineSuite},
	{"policy", "Policies and the access review", policySuite},
	{"scaling", "Ten times the usual size", scalingSuite},
	{"limits", "Refusing what is past a limit", limitsSuite},
	{"editor", "The language server, against validate", editorSuite},
	{"http", "SCIM and GitHub, with 50 ms of latency", httpSuite},
	{"rest", "A described API, and ten times its members", restSuite},
	{"ldap", "OpenLDAP, against ldapsearch", ldapSuite},
}

// bench is what a suite works with.
type bench struct {
	// binary is the rolewright program, and dir a folder for this suite alone.
	binary, dir string
	// runs is the number of times that each thing is measured.
	runs int
	// members is the usual size.
	members int
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	var b bench
	flag.IntVar(&b.runs, "runs", 5, "how many times each thing is measured")
	flag.IntVar(&b.members, "members", 10_000, "the usual number of members")
	flag.StringVar(&b.binary, "binary", "", "measure this `program`, such as an earlier release, in place of a build of the source")
	keep := flag.String("keep", "", "leave the generated files in this `folder`")
	flag.Usage = usage
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(suites, func(s suite) bool { return s.name == name }) {
			usage()
			return fmt.Errorf("there is no suite %q", name)
		}
	}
	if b.runs < 1 || b.members < 100 {
		return fmt.Errorf("-runs must be at least 1 and -members at least 100, not %d and %d", b.runs, b.members)
	}
	var err error
	if b.binary == "" {
		b.binary, err = servers.BuildBinary()
	} else {
		b.binary, err = filepath.Abs(b.binary)
	}
	if err != nil {
		return err
	}
	root := *keep
	if root == "" {
		if root, err = os.MkdirTemp("", "rolewright-bench-"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(root) }()
	}
	fmt.Printf("%s, %d cores, %s/%s, %s. Each figure is the median of %d runs.\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(), b.runs)
	for _, s := range suites {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), s.name) {
			continue
		}
		if b.dir, err = filepath.Abs(filepath.Join(root, s.name)); err != nil {
			return err
		}
		if err := os.MkdirAll(b.dir, 0o755); err != nil {
			return err
		}
		fmt.Printf("\n### %s\n", s.title)
		if err := s.run(&b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func usage() {
	fmt.Fprintln(os.Stderr, "Usage: go run ./testdata/bench [FLAGS] [SUITE...]\n\nSuites:")
	for _, s := range suites {
		fmt.Fprintf(os.Stderr, "  %-18s %s\n", s.name, s.title)
	}
	fmt.Fprintln(os.Stderr, "\nFlags:")
	flag.PrintDefaults()
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "An unknown processor"
}
