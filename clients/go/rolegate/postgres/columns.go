// How each column keeps its values, which decides what can match it.

package postgres

import "strings"

// kind is the column's type. That of an integer is also its name in SQL.
type kind string

const (
	uuidKind      kind = "uuid"
	smallIntKind  kind = "smallint"
	integerKind   kind = "integer"
	bigIntKind    kind = "bigint"
	textKind      kind = "text"
	enumKind      kind = "enum"
	booleanKind   kind = "boolean"
	timestampKind kind = "timestamp"
)

var integerBits = map[kind]int{smallIntKind: 16, integerKind: 32, bigIntKind: 64}

func (k kind) isInteger() bool {
	return integerBits[k] > 0
}

type storage struct {
	// name is quoted.
	name string
	kind kind
	isID bool
}

// Column is a column's name and type, with the function that reads its value from an object.
//
// The name is as Postgres keeps it, with no quotes, and may follow a table's name and a dot. The function may return a
// plain value, a pointer, or a [database/sql/driver.Valuer] such as pgtype's. It may be nil if no row is made.
type Column[T any] struct {
	storage
	read func(T) any
}

func newColumn[T any](name string, kind kind, read func(T) any) Column[T] {
	// Without quotes, a column named user would be the session's user.
	escaped := strings.NewReplacer(`"`, `""`, `.`, `"."`).Replace(name)
	return Column[T]{storage: storage{name: `"` + escaped + `"`, kind: kind}, read: read}
}

// UUID is a column of type uuid.
func UUID[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, uuidKind, read)
}

// SmallInt is a column of type smallint.
func SmallInt[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, smallIntKind, read)
}

// Integer is a column of type integer.
func Integer[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, integerKind, read)
}

// BigInt is a column of type bigint.
func BigInt[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, bigIntKind, read)
}

// Text is a column of type text or varchar, whose collation must be deterministic.
func Text[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, textKind, read)
}

// Enum is a column whose type is an enum.
func Enum[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, enumKind, read)
}

// Boolean is a column of type boolean.
func Boolean[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, booleanKind, read)
}

// Timestamp is a column of type timestamptz, or of type timestamp with its times in UTC.
func Timestamp[T any](name string, read func(T) any) Column[T] {
	return newColumn(name, timestampKind, read)
}

// AsID says that an integer column holds ids, so that a row has them as text however small they are.
func (c Column[T]) AsID() Column[T] {
	c.isID = true
	return c
}
