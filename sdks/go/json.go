package stubwire

import (
	"encoding/json"
	"fmt"
	"reflect"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// JSON is an object for the control API. Generated messages may stand in it, in maps and slices at any depth.
// For JSON that is text already, use [json.RawMessage].
type JSON = map[string]any

func marshal(value any) ([]byte, error) {
	plain, err := withMessagesAsJSON(value)
	if err != nil {
		return nil, err
	}
	return json.Marshal(plain)
}

func withMessagesAsJSON(value any) (converted any, err error) {
	switch typed := value.(type) {
	case proto.Message:
		text, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(typed)
		return json.RawMessage(text), err
	case json.Marshaler, []byte:
		return value, nil
	}
	switch container := reflect.ValueOf(value); container.Kind() {
	case reflect.Slice, reflect.Array:
		items := make([]any, container.Len())
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = withMessagesAsJSON(container.Index(i).Interface())
		}
		return items, err
	case reflect.Map:
		members := JSON{}
		for entry := container.MapRange(); entry.Next() && err == nil; {
			members[fmt.Sprint(entry.Key())], err = withMessagesAsJSON(entry.Value().Interface())
		}
		return members, err
	}
	return value, nil
}
