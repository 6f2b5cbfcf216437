package users

import (
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"stubwire"

	pb "example.com/users/userspb"
)

const getUser = pb.UserService_GetUser_FullMethodName

func TestKnownUserIsFound(t *testing.T) {
	sw := stubwire.New(t)
	sw.Mock(getUser, &pb.GetUserRequest{UserId: 42}, &pb.User{Name: "Ada"})
	user, err := pb.NewUserServiceClient(sw.Conn()).GetUser(t.Context(), &pb.GetUserRequest{UserId: 42})
	sw.Verify(getUser, stubwire.JSON{"user_id": 42}, stubwire.Times(1))
	if user.GetName() != "Ada" {
		t.Errorf("got %v, %v; want Ada", user, err)
	}
}

func TestUnknownUserIsAnError(t *testing.T) {
	sw := stubwire.New(t)
	sw.Mock(getUser, nil, nil, stubwire.JSON{"error": stubwire.JSON{"code": codes.NotFound}})
	_, err := pb.NewUserServiceClient(sw.Conn()).GetUser(t.Context(), &pb.GetUserRequest{UserId: 7})
	if sent := stubwire.Requests[*pb.GetUserRequest](sw, getUser); status.Code(err) != codes.NotFound || sent[0].UserId != 7 {
		t.Errorf("sent %v, and got %v", sent, err)
	}
}
