package users;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static users.UserServiceGrpc.getGetUserMethod;
import static users.UserServiceGrpc.newBlockingStub;

import io.grpc.Status;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import stubwire.StubwireExtension;
import stubwire.Workspace;

@ExtendWith(StubwireExtension.class)
class UsersTest {
  @Test
  void aKnownUserIsFound(Workspace stubwire) {
    var request = GetUserRequest.newBuilder().setUserId(42).build();
    stubwire.mock(getGetUserMethod(), request, User.newBuilder().setName("Ada"));
    assertEquals("Ada", newBlockingStub(stubwire.channel()).getUser(request).getName());
    stubwire.verify(getGetUserMethod(), Map.of("user_id", 42), 1);
  }

  @Test
  void anUnknownUserIsAnError(Workspace stubwire) {
    var request = GetUserRequest.newBuilder().setUserId(7).build();
    stubwire.mock(getGetUserMethod(), null, null, Map.of("error", Map.of("code", "NOT_FOUND")));
    var error = assertThrows(Exception.class, () -> newBlockingStub(stubwire.channel()).getUser(request));
    assertEquals(Status.Code.NOT_FOUND, Status.fromThrowable(error).getCode());
    assertEquals(List.of(request), stubwire.requests(getGetUserMethod()));
  }
}
