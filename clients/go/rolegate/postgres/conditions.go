// Writes a filter as SQL. Every branch is read, even one that cannot change the result, so a fault shows for every
// subject alike.

package postgres

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

const (
	always = "(TRUE)"
	never  = "(FALSE)"
)

var errUnknownPart = errors.New("the filter has a part that this client does not know; upgrade the client")

var orders = map[pb.Operator]string{
	pb.Operator_OPERATOR_LESS:     "<",
	pb.Operator_OPERATOR_AT_MOST:  "<=",
	pb.Operator_OPERATOR_GREATER:  ">",
	pb.Operator_OPERATOR_AT_LEAST: ">=",
}

type writer struct {
	columns map[string]storage
	first   int
	args    []any
}

// bind takes only text, which every driver passes on for Postgres to read as the placeholder's type.
func (w *writer) bind(value string) string {
	placeholder := "$" + strconv.Itoa(w.first+len(w.args))
	w.args = append(w.args, value)
	return placeholder
}

func hasUnknown[M proto.Message](message M) bool {
	return len(message.ProtoReflect().GetUnknown()) > 0
}

func (w *writer) filter(filter *pb.Filter) (string, error) {
	if hasUnknown(filter) {
		return "", errUnknownPart
	}
	switch node := filter.GetKind().(type) {
	case *pb.Filter_Constant:
		if node.Constant {
			return always, nil
		}
		return never, nil
	case *pb.Filter_AnyOf:
		return w.join(node.AnyOf, " OR ")
	case *pb.Filter_AllOf:
		return w.join(node.AllOf, " AND ")
	case *pb.Filter_Not:
		inner, err := w.filter(node.Not)
		return "(NOT " + inner + ")", err
	case *pb.Filter_Test:
		text, err := w.test(node.Test)
		if err != nil {
			return "", fmt.Errorf("field %q: %w", node.Test.GetField(), err)
		}
		return text, nil
	default:
		return "", errors.New("the filter is missing, or has a node that this client does not know")
	}
}

func (w *writer) join(list *pb.FilterList, separator string) (string, error) {
	if hasUnknown(list) {
		return "", errUnknownPart
	}
	if len(list.GetFilters()) == 0 {
		return "", errors.New("the filter has an empty any_of or all_of")
	}
	var parts []string
	for _, filter := range list.GetFilters() {
		part, err := w.filter(filter)
		if err != nil {
			return "", err
		}
		parts = append(parts, part)
	}
	return "(" + strings.Join(parts, separator) + ")", nil
}

func (w *writer) test(test *pb.FieldTest) (string, error) {
	values := test.GetValues()
	if hasUnknown(test) || slices.ContainsFunc(values, hasUnknown) {
		return "", errUnknownPart
	}
	column := w.columns[test.GetField()]
	if column.kind == "" {
		return "", errors.New("it has no column; add it to Fields")
	}
	column.isID = column.isID || test.GetField() == "id"
	operator := test.GetOperator()
	switch {
	case operator == pb.Operator_OPERATOR_IS_NULL && len(values) == 0:
		return "(" + column.name + " IS NULL)", nil
	case operator == pb.Operator_OPERATOR_IN && len(values) > 0:
		return w.isIn(column, values)
	case orders[operator] != "" && len(values) == 1:
		return w.isOrdered(column, orders[operator], values[0])
	default:
		return "", fmt.Errorf("operator %v with %d values is no test that this client knows", operator, len(values))
	}
}
