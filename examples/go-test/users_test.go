package users

import (
	"os"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"
)

func getUser(t *testing.T, id float64) (map[string]any, error) {
	t.Helper()
	plaintext := grpc.WithTransportCredentials(insecure.NewCredentials())
	conn, err := grpc.NewClient(os.Getenv("STUBWIRE_GRPC_ENDPOINT"), plaintext)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	request := &structpb.Struct{Fields: map[string]*structpb.Value{"user_id": structpb.NewNumberValue(id)}}
	user := &structpb.Struct{}
	err = conn.Invoke(t.Context(), "/users.UserService/GetUser", request, user)
	return user.AsMap(), err
}

func TestKnownUserIsFound(t *testing.T) {
	if user, err := getUser(t, 42); err != nil || user["name"] != "Ada" {
		t.Errorf("got %v, %v; want Ada", user, err)
	}
}

func TestUnknownUserIsAnError(t *testing.T) {
	if _, err := getUser(t, 7); status.Code(err) != codes.NotFound {
		t.Errorf("got %v; want NotFound", err)
	}
}
