// The postgres package. POSTGRES_URL names a database, in which only temporary tables are made.
package filter

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/rolegate/rolegate/clients/go/rolegate/postgres"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

const (
	key = "6f1c2f4e-0000-4000-8000-00000000abcd"
	odd = `a"b\c,{d} ' $1`
)

type document = map[string]any

func read(name string) func(document) any {
	return func(d document) any { return d[name] }
}

var fields = postgres.Fields[document]{
	"id":     postgres.SmallInt[document]("document.id", nil),
	"key":    postgres.UUID("key", read("key")),
	"size":   postgres.Integer("size", read("size")),
	"title":  postgres.Text("user", read("title")),
	"status": postgres.Enum("label", read("status")),
	"public": postgres.Boolean("public", read("public")),
	"due":    postgres.Timestamp("due", read("due")),
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func where(field, operator string, values ...any) string {
	list := must(json.Marshal(append([]any{}, values...)))
	return fmt.Sprintf(`{"test": {"field": %q, "operator": "OPERATOR_%s", "values": %s}}`, field, operator, list)
}

func parse(tree string) *pb.Filter {
	filter := &pb.Filter{}
	return must(filter, protojson.Unmarshal([]byte(tree), filter))
}

func connect(t *testing.T) *pgx.Conn {
	connection := must(pgx.Connect(t.Context(), os.Getenv("POSTGRES_URL")))
	t.Cleanup(func() { connection.Close(t.Context()) })
	must(connection.Exec(t.Context(), `SET search_path = pg_temp; SET timezone = 'Asia/Tokyo'; SET enable_seqscan = off;
		CREATE TYPE status AS ENUM ('open', 'shut');
		CREATE TABLE document (id smallint, key uuid UNIQUE, size int UNIQUE, "user" varchar(20) UNIQUE,
			label status UNIQUE, public bool, due timestamp)`))
	must(connection.Exec(t.Context(), `INSERT INTO document VALUES
		(1, $1, 7, $2, 'open', true, '2030-01-02 12:00'), (2, null, null, null, null, null, null),
		(3, gen_random_uuid(), -5, 'NULL', 'shut', false, '2030-01-02 12:00:00.000001')`, key, odd))
	return connection
}

func TestAConditionIsRightByItselfAndNegated(t *testing.T) {
	connection := connect(t)
	var many []any
	for id := range 50_000 {
		many = append(many, strconv.Itoa(id+3))
	}
	for tree, expected := range map[string][]int{
		`{"constant": true}`: {1, 2, 3},
		where("id", "IN", "1", "02", "+3", "3\n", strings.Repeat("9", 30)): {1},
		where("id", "IN", many...):                        {3},
		where("key", "IN", key):                           {1},
		where("key", "IN", strings.ToUpper(key), ""):      {},
		where("key", "IS_NULL"):                           {2},
		where("size", "IN", 7, 1<<40):                     {1},
		where("size", "LESS", 1<<40):                      {1, 3},
		where("size", "AT_MOST", "9223372036854775808"):   {1, 3},
		where("size", "GREATER", "9223372036854775808"):   {},
		where("title", "IN", odd, "null", "NULL\x00"):     {1},
		where("status", "IN", "shut", "OPEN"):             {3},
		where("public", "IN", true):                       {1},
		where("due", "AT_MOST", "2030-01-02T12:00:00Z"):   {1},
		where("due", "IN", "2030-01-02T12:00:00.000001Z"): {3},
	} {
		for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol} {
			condition := must(fields.Where(parse(tree), 2))
			ids := func(prefix string) []int {
				statement := "SELECT id FROM document WHERE id > $1 AND " + prefix + condition.SQL + " ORDER BY id"
				found := must(connection.Query(t.Context(), statement, append([]any{mode, 0}, condition.Args...)...))
				return must(pgx.CollectRows(found, pgx.RowTo[int]))
			}
			others := slices.DeleteFunc([]int{1, 2, 3}, func(id int) bool { return slices.Contains(expected, id) })
			if !slices.Equal(ids(""), expected) || !slices.Equal(ids("NOT "), others) {
				t.Errorf("%v, %.200s: passes %v, and negated %v", mode, tree, ids(""), ids("NOT "))
			}
		}
	}
}

func TestAnIndexIsUsed(t *testing.T) {
	connection := connect(t)
	for field, value := range map[string]any{"key": key, "size": 7, "title": "a", "status": "lost"} {
		for _, values := range [][]any{{value}, {value, value}} {
			condition := must(fields.Where(parse(where(field, "IN", values...)), 1))
			found := must(connection.Query(t.Context(), "EXPLAIN SELECT * FROM document WHERE "+condition.SQL, condition.Args...))
			plan := strings.Join(must(pgx.CollectRows(found, pgx.RowTo[string])), "\n")
			if !regexp.MustCompile(`Index Cond: .* = `).MatchString(plan) {
				t.Error(plan)
			}
		}
	}
}

func TestAFaultIsAnErrorEvenWhereItWouldNotMatter(t *testing.T) {
	newer := parse(where("size", "IN", 7))
	newer.GetTest().ProtoReflect().SetUnknown([]byte{0x78, 1})
	faults := []*pb.Filter{nil, newer}
	for _, tree := range []string{
		`{}`,
		`{"not": {}}`,
		`{"anyOf": {}}`,
		`{"allOf": {}}`,
		`{"test": {"field": "size", "operator": 99, "values": [1]}}`,
		where("absent", "IS_NULL"),
		where("size", "UNSPECIFIED", 1),
		where("size", "IN"),
		where("size", "IS_NULL", 1),
		where("size", "LESS", 1, 2),
		where("size", "LESS", "007"),
		where("size", "IN", 1.5),
		where("size", "IN", 1<<53),
		where("id", "IN", 1),
		where("key", "IN", "a", nil),
		where("title", "LESS", "a"),
		where("public", "IN", false),
		where("due", "LESS", "now"),
		where("due", "LESS", "2030-02-30T00:00:00Z"),
	} {
		faults = append(faults, parse(`{"anyOf": {"filters": [{"constant": true}, `+tree+`]}}`))
	}
	for _, filter := range faults {
		if condition, err := fields.Where(filter, 1); err == nil || condition.SQL != "" {
			t.Errorf("%v gives %s", filter, condition.SQL)
		}
	}
}

func TestARowHasEveryFieldButTheID(t *testing.T) {
	type status string
	row := must(fields.Row(document{
		"key":    &[16]byte{15: 1},
		"size":   sql.NullInt64{Int64: 1 << 53, Valid: true},
		"title":  (*string)(nil),
		"status": status("open"),
		"public": pgtype.Bool{},
		"due":    time.Date(2030, 1, 2, 21, 0, 0, 1999, time.FixedZone("", 9*3600)),
	}))
	expected := document{
		"key":    "00000000-0000-0000-0000-000000000001",
		"size":   "9007199254740992",
		"title":  nil,
		"status": "open",
		"public": nil,
		"due":    "2030-01-02T12:00:00.000001Z",
	}
	if !maps.Equal(row.AsMap(), expected) {
		t.Error(row)
	}
	endless := pgtype.Timestamptz{InfinityModifier: pgtype.Infinity, Valid: true}
	for _, wrong := range []document{{"size": "7"}, {"size": 1.5}, {"key": "7"}, {"public": 1}, {"due": endless}} {
		if _, err := fields.Row(wrong); err == nil {
			t.Errorf("%v makes a row", wrong)
		}
	}
}
