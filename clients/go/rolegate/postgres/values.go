// Reads the values of a filter's test as a column would keep them. One that no row can have is left out.

package postgres

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/structpb"
)

// firstAmbiguous is 2^53. From there on a double may be a rounded integer, so integers travel as text.
const firstAmbiguous = 1 << 53

var (
	canonicalInteger = regexp.MustCompile(`^(0|-?[1-9]\d*)$`)
	utcTimestamp     = regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?(Z|\+00:00)$`)
)

// isCanonicalUUID uses no regular expression, which would take most of the time for a long list.
func isCanonicalUUID(text string) bool {
	for place, letter := range []byte(text) {
		needsHyphen := place == 8 || place == 13 || place == 18 || place == 23
		isDigit := ('0' <= letter && letter <= '9') || ('a' <= letter && letter <= 'f')
		if (needsHyphen && letter != '-') || (!needsHyphen && !isDigit) {
			return false
		}
	}
	return len(text) == 36
}

func isTimestamp(text string) bool {
	moment, err := time.Parse(time.RFC3339Nano, text)
	return err == nil && moment.Year() >= 1 && utcTimestamp.MatchString(text)
}

// textOf refuses a value of the wrong type for the column.
func textOf(column storage, value *structpb.Value) (string, error) {
	switch inner := value.GetKind().(type) {
	case *structpb.Value_StringValue:
		if column.kind == timestampKind && !isTimestamp(inner.StringValue) {
			return "", fmt.Errorf("%q is not RFC 3339 in UTC, to the microsecond", inner.StringValue)
		}
		return inner.StringValue, nil
	case *structpb.Value_NumberValue:
		number := inner.NumberValue
		isExact := number == math.Trunc(number) && math.Abs(number) < firstAmbiguous
		if isExact && column.kind.isInteger() && !column.isID {
			return strconv.FormatInt(int64(number), 10), nil
		}
	}
	return "", fmt.Errorf("its %s column cannot be compared with %v", column.kind, value.AsInterface())
}

func canHold(column storage, text string) bool {
	switch {
	case column.kind == uuidKind:
		return isCanonicalUUID(text)
	case column.kind.isInteger():
		// 007 is another id than 7.
		return canonicalInteger.MatchString(text) && fits(text, 64)
	default:
		return utf8.ValidString(text) && !strings.Contains(text, "\x00")
	}
}

func membersOf(column storage, values []*structpb.Value) ([]string, error) {
	members := make([]string, 0, len(values))
	for _, value := range values {
		text, err := textOf(column, value)
		if err != nil {
			return nil, err
		}
		if canHold(column, text) {
			members = append(members, text)
		}
	}
	return members, nil
}
