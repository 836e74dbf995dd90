package model

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rolewright/rolewright/schema/internal/literal"
)

// Segment is one step of a right's path.
type Segment struct {
	Name string
	// Wild marks a segment with a * outside quotes, which stands for any text. It has no Name.
	Wild bool
	// Glob is a Wild segment in its canonical form, such as payroll_*, or "" for a * alone.
	Glob string
	// Args is a function's argument types with their parentheses, or "".
	Args string
}

// ParsePath splits a dotted path into its segments.
func ParsePath(s string) ([]Segment, error) {
	segments, rest, err := scanPath(s)
	if err == nil && rest != "" {
		return nil, unquotedError(s, rest)
	}
	return segments, err
}

// JoinPath writes segments in their one canonical form.
func JoinPath(segments ...Segment) string {
	var b strings.Builder
	for i, s := range segments {
		if i > 0 {
			b.WriteByte('.')
		}
		if s.Wild {
			b.WriteString(cmp.Or(s.Glob, "*"))
			continue
		}
		b.WriteString(QuoteSegment(s.Name))
		b.WriteString(s.Args)
	}
	return b.String()
}

// QuoteSegment writes a name as one segment, in double quotes if it needs them.
func QuoteSegment(name string) string {
	if name != "" && literal.WordLength(name) == len(name) {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// CutSegment splits a canonical path after its first segment, which keeps its quotes.
func CutSegment(path string) (first, rest string) {
	if i := indexOutside(path, '.'); i >= 0 {
		return path[:i], path[i+1:]
	}
	return path, ""
}

// indexOutside finds a character outside quotes and parentheses, or gives -1.
func indexOutside(path string, want byte) int {
	quoted, depth := false, 0
	for i := range len(path) {
		switch c := path[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == want && depth == 0:
			return i
		}
	}
	return -1
}

// scanPath reads segments up to a colon or the end of s.
func scanPath(s string) (segments []Segment, rest string, err error) {
	const usualSegments = 4
	segments = make([]Segment, 0, usualSegments)
	for rest = s; ; rest = rest[1:] {
		var segment Segment
		if segment, rest, err = scanSegment(s, rest); err != nil {
			return nil, "", err
		}
		segments = append(segments, segment)
		if rest == "" || rest[0] == ':' {
			return segments, rest, nil
		}
		if rest[0] != '.' {
			return nil, "", unquotedError(s, rest)
		}
	}
}

func scanSegment(whole, s string) (segment Segment, rest string, err error) {
	if s == "" || s[0] == '.' || s[0] == ':' {
		return segment, "", fmt.Errorf("the path in %q has an empty segment", whole)
	}
	name, rest, err := scanName(whole, s)
	switch {
	case err != nil:
		return segment, "", err
	case strings.HasPrefix(rest, "*"):
		return scanGlob(whole, name, rest)
	case rest == s:
		return segment, "", unquotedError(whole, s)
	}
	segment.Name = name
	if strings.HasPrefix(rest, "(") {
		end := closingParenthesis(rest)
		if end < 0 {
			return segment, "", fmt.Errorf("a parenthesis in %q is never closed", whole)
		}
		segment.Args, rest = rest[:end+1], rest[end+1:]
	}
	return segment, rest, nil
}

// scanName reads a bare or a quoted name, if s starts with one.
func scanName(whole, s string) (name, rest string, err error) {
	if !strings.HasPrefix(s, `"`) {
		n := literal.WordLength(s)
		return s[:n], s[n:], nil
	}
	end := closingQuote(s)
	if end < 0 {
		return "", "", fmt.Errorf("a double quote in %q is never closed", whole)
	}
	return strings.ReplaceAll(s[1:end], `""`, `"`), s[end+1:], nil
}

// scanGlob reads the rest of a segment from its first star. first is the text before that.
func scanGlob(whole, first, s string) (segment Segment, rest string, err error) {
	glob := ""
	if first != "" {
		glob = QuoteSegment(first)
	}
	for rest = s; strings.HasPrefix(rest, "*"); {
		var piece string
		if piece, rest, err = scanName(whole, rest[1:]); err != nil {
			return segment, "", err
		}
		if !strings.HasSuffix(glob, "*") {
			glob += "*"
		}
		if piece != "" {
			glob += QuoteSegment(piece)
		}
	}
	if strings.HasPrefix(rest, "(") {
		return segment, "", fmt.Errorf("%q has argument types after a wildcard, which covers every overload: leave them out", whole)
	}
	if glob == "*" {
		glob = ""
	}
	return Segment{Wild: true, Glob: glob}, rest, nil
}

func closingQuote(s string) int {
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i+1 == len(s) || s[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

func closingParenthesis(s string) int {
	quoted, depth := false, 0
	for i := range len(s) {
		switch c := s[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

func unquotedError(whole, rest string) error {
	r, _ := utf8.DecodeRuneInString(rest)
	return fmt.Errorf("%q holds %q outside quotes: put a segment with anything but letters, digits, _ and - in double quotes", whole, r)
}
