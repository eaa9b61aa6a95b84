// Runs filters through the postgres package, for the test of the law: driver pgx|sql URL
//
// It answers each line of JSON on its input with one line.
package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	_ "github.com/jackc/pgx/v5/stdlib"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/rolegate/rolegate/clients/go/rolegate/postgres"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

type document[ID any] struct {
	id                         string
	project, org, author, team ID
	public, archived           *bool
	status                     sql.NullString
	size                       *int64
	due                        *time.Time
}

type request struct {
	Table  string
	Filter json.RawMessage
	Rows   bool
}

type rows interface {
	Next() bool
	Scan(targets ...any) error
	Err() error
}

// query runs a statement. Its rows close themselves once they are read to the end.
type query func(statement string, args ...any) (rows, error)

type idColumn[ID any] func(name string, read func(document[ID]) any) postgres.Column[document[ID]]

func fieldsOf[ID any](id idColumn[ID]) postgres.Fields[document[ID]] {
	return postgres.Fields[document[ID]]{
		"id":       id("id", nil),
		"parent":   id("project_id", func(d document[ID]) any { return d.project }).AsID(),
		"org":      id("org_id", func(d document[ID]) any { return d.org }).AsID(),
		"author":   id("author_id", func(d document[ID]) any { return d.author }).AsID(),
		"team":     id("team_id", func(d document[ID]) any { return d.team }).AsID(),
		"public":   postgres.Boolean("public", func(d document[ID]) any { return d.public }),
		"archived": postgres.Boolean("archived", func(d document[ID]) any { return d.archived }),
		"status":   postgres.Text("status", func(d document[ID]) any { return d.status }),
		"size":     postgres.BigInt("size", func(d document[ID]) any { return d.size }),
		"due":      postgres.Timestamp("due", func(d document[ID]) any { return d.due }),
	}
}

func passing[ID any](run query, fields postgres.Fields[document[ID]], asked request) (any, error) {
	filter := &pb.Filter{}
	if err := protojson.Unmarshal(asked.Filter, filter); err != nil {
		return nil, err
	}
	// The query has a parameter of its own, so the condition's begin at 2.
	condition, err := fields.Where(filter, 2)
	if err != nil {
		return nil, err
	}
	statement := "SELECT id::text FROM documents_" + asked.Table + " WHERE $1 AND " + condition.SQL
	found, err := run(statement, append([]any{true}, condition.Args...)...)
	if err != nil {
		return nil, err
	}
	ids := []string{}
	for found.Next() {
		var id string
		if err := found.Scan(&id); err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return map[string]any{"ids": ids}, found.Err()
}

func everyRow[ID any](run query, fields postgres.Fields[document[ID]], asked request) (any, error) {
	const columns = "id::text, project_id, org_id, author_id, team_id, public, archived, status, size, due"
	found, err := run("SELECT " + columns + " FROM documents_" + asked.Table)
	if err != nil {
		return nil, err
	}
	all := map[string]any{}
	var faults error
	for found.Next() {
		var d document[ID]
		err := found.Scan(&d.id, &d.project, &d.org, &d.author, &d.team, &d.public, &d.archived, &d.status, &d.size, &d.due)
		if err != nil {
			return nil, err
		}
		row, err := fields.Row(d)
		faults = errors.Join(faults, err)
		all[d.id] = row.AsMap()
	}
	return map[string]any{"rows": all}, errors.Join(faults, found.Err())
}

func answerFor[ID any](run query, id idColumn[ID], asked request) (any, error) {
	if asked.Rows {
		return everyRow(run, fieldsOf(id), asked)
	}
	return passing(run, fieldsOf(id), asked)
}

func answer(run query, asked request) (any, error) {
	switch asked.Table {
	case "uuid":
		return answerFor[pgtype.UUID](run, postgres.UUID, asked)
	case "integer":
		return answerFor[sql.NullInt64](run, postgres.BigInt, asked)
	case "text":
		return answerFor[*string](run, postgres.Text, asked)
	default:
		return nil, fmt.Errorf("there is no table %q", asked.Table)
	}
}

func connect(mode, url string) (query, error) {
	ctx := context.Background()
	switch mode {
	case "pgx":
		connection, err := pgx.Connect(ctx, url)
		return func(statement string, args ...any) (rows, error) { return connection.Query(ctx, statement, args...) }, err
	case "sql":
		database, err := sql.Open("pgx", url)
		return func(statement string, args ...any) (rows, error) { return database.Query(statement, args...) }, err
	default:
		return nil, fmt.Errorf("there is no mode %q", mode)
	}
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: driver pgx|sql URL")
	}
	run, err := connect(os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	input := json.NewDecoder(os.Stdin)
	output := json.NewEncoder(os.Stdout)
	for {
		var asked request
		if err := input.Decode(&asked); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		reply, err := answer(run, asked)
		if err != nil {
			reply = map[string]string{"error": err.Error()}
		}
		if err := output.Encode(reply); err != nil {
			log.Fatal(err)
		}
	}
}
