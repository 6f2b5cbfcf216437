package stubwire

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// JSON is an object for the control API. Generated messages may stand in it, in maps and slices at any depth.
// For JSON that is text already, use [json.RawMessage].
type JSON = map[string]any

// place says what a part of a body is: a mock's or a check's own keys, a condition, or a plain value.
type place int

const (
	inKeys place = iota
	inCondition
	inValue
)

func (p place) under(key string) place {
	switch {
	case p == inKeys && (strings.HasPrefix(key, "match_") || key == "where"):
		return inCondition
	case p == inKeys && slices.Contains([]string{"in_order", "effects", "mocks"}, key):
		return inKeys
	case p == inKeys || slices.Contains([]string{"$eq", "$ne", "$in", "$nin", "$gt", "$gte", "$lt", "$lte"}, key):
		return inValue
	}
	return p
}

// isNil also knows the nil pointer to a message that a table of tests has.
func isNil(value any) bool {
	message, isMessage := value.(proto.Message)
	return value == nil || isMessage && !message.ProtoReflect().IsValid()
}

func marshal(value any, at place) ([]byte, error) {
	plain, err := withMessagesAsJSON(value, at)
	if err != nil {
		return nil, err
	}
	return json.Marshal(plain)
}

func withMessagesAsJSON(value any, at place) (converted any, err error) {
	switch typed := value.(type) {
	case proto.Message:
		text, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(typed)
		if at == inCondition {
			// A message cannot tell a zero from a field that does not matter, so only equality is faithful to it.
			return JSON{"$eq": json.RawMessage(text)}, err
		}
		return json.RawMessage(text), err
	case json.Marshaler, []byte:
		return value, nil
	}
	switch container := reflect.ValueOf(value); container.Kind() {
	case reflect.Slice, reflect.Array:
		items := make([]any, container.Len())
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = withMessagesAsJSON(container.Index(i).Interface(), at)
		}
		return items, err
	case reflect.Map:
		members := JSON{}
		for entry := container.MapRange(); entry.Next() && err == nil; {
			key := fmt.Sprint(entry.Key())
			members[key], err = withMessagesAsJSON(entry.Value().Interface(), at.under(key))
		}
		return members, err
	}
	return value, nil
}
