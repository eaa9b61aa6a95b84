// Turns what an object holds for a column into the value that a check's row takes.

package postgres

import (
	"database/sql/driver"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/structpb"
)

// plain unwraps pointers, named types and nullable ones, as a driver would before it stored the value.
func plain(held any) (driver.Value, error) {
	inner := reflect.Indirect(reflect.ValueOf(held))
	_, isValuer := held.(driver.Valuer)
	if !isValuer && inner.Kind() == reflect.Array && inner.CanConvert(reflect.TypeFor[[16]byte]()) {
		id := inner.Convert(reflect.TypeFor[[16]byte]()).Interface().([16]byte)
		return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:]), nil
	}
	return driver.DefaultParameterConverter.ConvertValue(held)
}

func rowValue(column storage, held any) (*structpb.Value, error) {
	stored, err := plain(held)
	if err != nil {
		return nil, err
	}
	switch value := stored.(type) {
	case nil:
		return structpb.NewNullValue(), nil
	case string:
		if column.kind == uuidKind && isCanonicalUUID(strings.ToLower(value)) {
			return structpb.NewStringValue(strings.ToLower(value)), nil
		}
		if (column.kind == textKind || column.kind == enumKind) && utf8.ValidString(value) {
			return structpb.NewStringValue(value), nil
		}
	case int64:
		if column.kind.isInteger() {
			return integerValue(column, value), nil
		}
	case bool:
		if column.kind == booleanKind {
			return structpb.NewBoolValue(value), nil
		}
	case time.Time:
		moment := value.UTC()
		if column.kind == timestampKind && 1 <= moment.Year() && moment.Year() <= 9999 {
			return structpb.NewStringValue(moment.Format("2006-01-02T15:04:05.999999Z")), nil
		}
	}
	return nil, fmt.Errorf("this %T is no value for its %s column", held, column.kind)
}

func integerValue(column storage, number int64) *structpb.Value {
	if column.isID || number <= -firstAmbiguous || number >= firstAmbiguous {
		return structpb.NewStringValue(strconv.FormatInt(number, 10))
	}
	return structpb.NewNumberValue(float64(number))
}
