package rolegate

import (
	"math"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/structpb"
)

// firstAmbiguous is 2^53. structpb makes a double of every int64, and rounds 2^53 + 1 to this.
const firstAmbiguous = 1 << 53

// refuseRounded looks through every context and row in a request for a number that may not be the one that was meant.
func refuseRounded(request any) *Error {
	message, ok := request.(proto.Message)
	if !ok {
		return nil
	}
	field := roundedField(message.ProtoReflect())
	if field == "" {
		return nil
	}
	return &Error{
		Code:     codes.InvalidArgument,
		Reason:   "INVALID_FIELD",
		Field:    field,
		Message:  field + ": has a number of 2^53 or more, which may have been rounded; send it as text",
		Metadata: map[string]string{"field": field},
	}
}

// roundedField names a field that has such a number at any depth, if there is one.
func roundedField(message protoreflect.Message) (name string) {
	if value, ok := message.Interface().(*structpb.Value); ok && math.Abs(value.GetNumberValue()) >= firstAmbiguous {
		return "number_value"
	}
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if field.Message() != nil && hasRounded(value) {
			name = string(field.Name())
		}
		return name == ""
	})
	return name
}

func hasRounded(value protoreflect.Value) (found bool) {
	switch inner := value.Interface().(type) {
	case protoreflect.Message:
		return roundedField(inner) != ""
	case protoreflect.List:
		for place := 0; place < inner.Len() && !found; place++ {
			found = hasRounded(inner.Get(place))
		}
	case protoreflect.Map:
		inner.Range(func(_ protoreflect.MapKey, entry protoreflect.Value) bool {
			found = hasRounded(entry)
			return !found
		})
	}
	return found
}
