// Writes one comparison, with one parameter however many values it has. The column stands bare, so its index is used.
// A parameter with no cast takes the column's type, and a timestamp with no zone ignores the Z.

package postgres

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"
)

// existingLabels lets Postgres pick out the labels that the type has, since any other would be an error. The CASE is a
// null of the column's type, which the planner folds: the subquery runs once.
const existingLabels = "ARRAY(SELECT label FROM unnest(enum_range(CASE WHEN FALSE THEN %s END)) AS label" +
	" WHERE label::text = ANY(%s::text[]))"

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func falseOnNull(column storage, test string) string {
	return "(" + column.name + " " + test + " AND " + column.name + " IS NOT NULL)"
}

func (w *writer) isIn(column storage, values []*structpb.Value) (string, error) {
	if column.kind == booleanKind {
		if slices.ContainsFunc(values, func(value *structpb.Value) bool { return !value.GetBoolValue() }) {
			return "", errors.New("a boolean column is compared only with true")
		}
		return falseOnNull(column, "= TRUE"), nil
	}
	members, err := membersOf(column, values)
	if err != nil {
		return "", err
	}
	if len(members) == 0 {
		return never, nil
	}
	array := w.bind(arrayOf(members))
	switch {
	case column.kind == enumKind:
		array = fmt.Sprintf(existingLabels, column.name, array)
	case column.kind.isInteger() && !allFit(members, integerBits[column.kind]):
		array += "::bigint[]"
	case column.kind != timestampKind:
		// Postgres searches a long list by hash only if it has the column's own type.
		array += "::" + string(column.kind) + "[]"
	}
	// A prepared statement's plan takes an array for ten values, and may then read the whole table for one.
	if len(members) == 1 && column.kind != enumKind && column.kind != timestampKind {
		return falseOnNull(column, "= ("+array+")[1]"), nil
	}
	return falseOnNull(column, "= ANY("+array+")"), nil
}

func arrayOf(members []string) string {
	escaped := make([]string, len(members))
	for place, member := range members {
		escaped[place] = arrayEscapes.Replace(member)
	}
	return `{"` + strings.Join(escaped, `","`) + `"}`
}

func fits(digits string, bits int) bool {
	_, err := strconv.ParseInt(digits, 10, bits)
	return err == nil
}

func allFit(members []string, bits int) bool {
	return !slices.ContainsFunc(members, func(digits string) bool { return !fits(digits, bits) })
}

func (w *writer) isOrdered(column storage, order string, value *structpb.Value) (string, error) {
	if column.isID || (!column.kind.isInteger() && column.kind != timestampKind) {
		return "", errors.New("only an int or a timestamp is compared by order")
	}
	bound, err := textOf(column, value)
	switch {
	case err != nil:
		return "", err
	case column.kind == timestampKind:
		return falseOnNull(column, order+" "+w.bind(bound)), nil
	case !canonicalInteger.MatchString(bound):
		return "", fmt.Errorf("%q is not an integer", bound)
	case fits(bound, 64):
		return falseOnNull(column, order+" "+w.bind(bound)+"::bigint"), nil
	// The bound lies beyond every value, on the side that passes them all.
	case strings.HasPrefix(bound, "-") == strings.HasPrefix(order, ">"):
		return "(" + column.name + " IS NOT NULL)", nil
	default:
		return never, nil
	}
}
