// Package postgres maps a policy's fields to the columns of a Postgres table. The mapping writes a filter as SQL with
// bound parameters, for pgx or database/sql, and turns an object into the row of a check.
package postgres

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/rolegate/rolegate/clients/go/rolegate"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// Fields has the column for each field of one type, whose objects are of type T. The field "id" is the resource's id.
type Fields[T any] map[string]Column[T]

// Condition goes after WHERE. It is in parentheses and is never NULL, so it may be negated, and joined with your own.
type Condition struct {
	// SQL has numbered placeholders, and no value.
	SQL string
	// Args has a value for each placeholder, in order.
	Args []any
}

// Where gives the condition that passes the same rows as the filter. Its placeholders are numbered from first, which is
// 1 if the query has no parameter before them.
func (f Fields[T]) Where(filter *pb.Filter, first int) (Condition, error) {
	if first < 1 {
		return Condition{}, fmt.Errorf("rolegate: placeholders are numbered from 1, not from %d", first)
	}
	writer := writer{columns: make(map[string]storage, len(f)), first: first}
	for field, column := range f {
		writer.columns[field] = column.storage
	}
	text, err := writer.filter(filter)
	if err != nil {
		return Condition{}, fmt.Errorf("rolegate: %w", err)
	}
	return Condition{SQL: text, Args: writer.args}, nil
}

// Allowed calls PlanFilter, and gives the condition for the rows on which the subject has the permission.
func (f Fields[T]) Allowed(ctx context.Context, client *rolegate.Client, request *pb.PlanFilterRequest, first int) (Condition, error) {
	plan, err := client.PlanFilter(ctx, request)
	if err != nil {
		return Condition{}, err
	}
	return f.Where(plan.GetFilter(), first)
}

// Row gives the object's fields, as the row of a check. "id" is not among them, since the resource has it.
func (f Fields[T]) Row(object T) (*structpb.Struct, error) {
	row := &structpb.Struct{Fields: make(map[string]*structpb.Value, len(f))}
	for field, column := range f {
		if field == "id" {
			continue
		}
		if column.read == nil {
			return nil, fmt.Errorf("rolegate: field %q: its column has no function that reads it", field)
		}
		value, err := rowValue(column.storage, column.read(object))
		if err != nil {
			return nil, fmt.Errorf("rolegate: field %q: %w", field, err)
		}
		row.Fields[field] = value
	}
	return row, nil
}
