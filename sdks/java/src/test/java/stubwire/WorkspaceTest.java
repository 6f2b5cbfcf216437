package stubwire;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.getClientStreamingRpcMethod;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.getServerStreamingRpcMethod;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.getUnaryRpcMethod;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingV2Stub;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import com.google.protobuf.Any;
import com.google.rpc.ErrorInfo;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.function.Executable;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;

@ExtendWith(StubwireExtension.class)
class WorkspaceTest {
  static SimpleRequest request(Object text) {
    return SimpleRequest.newBuilder().setRequestMessage(text.toString()).build();
  }

  static SimpleResponse.Builder response(String text) {
    return SimpleResponse.newBuilder().setResponseMessage(text);
  }

  static void assertFails(Class<? extends Throwable> type, String words, Executable action) {
    String message = assertThrows(type, action).getMessage();
    assertTrue(message.contains(words), message);
  }

  @Test
  void messagesSurviveBothWays(Workspace stubwire) {
    stubwire.mock(getUnaryRpcMethod(), request("é\n<"), response("ü"));

    assertEquals(response("ü").build(), newBlockingStub(stubwire.channel()).unaryRpc(request("é\n<")));
    assertEquals(List.of(request("é\n<")), stubwire.requests(getUnaryRpcMethod()));
    stubwire.verify(getUnaryRpcMethod(), "{\"requestMessage\": {\"$regex\": \"^é\"}}", 1);
    assertFails(AssertionError.class, "requestMessage: expected missing, actual \"é",
        () -> stubwire.verify(getUnaryRpcMethod(), request("")));
    stubwire.reset();
    stubwire.verify(getUnaryRpcMethod(), null, 0);
  }

  @Test
  @WorkspaceSettings(dedicatedPort = true)
  void otherKeysReachTheServerWithTheirMessages(Workspace stubwire) {
    Any detail = Any.pack(ErrorInfo.newBuilder().setReason("WHY").build());
    stubwire.mock(getServerStreamingRpcMethod(), null, null, Map.of(
        "stream", List.of(Map.of("response", response("a"))),
        "error", Map.of("code", "ABORTED", "details", List.of(detail))));
    var channel = Grpc.newChannelBuilder(stubwire.endpoint(), InsecureChannelCredentials.create()).build();
    var replies = newBlockingStub(channel).serverStreamingRpc(request(""));

    assertEquals("a", replies.next().getResponseMessage());
    assertEquals(detail, StatusProto.fromThrowable(assertThrows(Exception.class, replies::next)).getDetails(0));
    channel.shutdownNow();
  }

  @Test
  void aCallHasItsSchemaThoughNoMockNamesIt(Workspace stubwire) {
    stubwire.api("POST", "/mocks", Map.of("method", "*", "generate", true));

    assertTrue(newBlockingStub(stubwire.channel()).unaryRpc(request("a")).getResponseMessage().length() > 0);
  }

  static void sendNumbers(Workspace stubwire, int first, int count) throws Exception {
    var call = newBlockingV2Stub(stubwire.channel()).clientStreamingRpc();
    for (int n = first; n < first + count; n++) {
      call.write(request(n));
    }
    call.halfClose();
    while (call.hasNext()) {
      call.read();
    }
  }

  @Test
  void requestsComeOldestFirstOrNotAtAll(Workspace stubwire) throws Exception {
    stubwire.mock(getClientStreamingRpcMethod(), null, null);
    for (int n = 0; n < 3; n++) {
      sendNumbers(stubwire, 2 * n, 2);
    }

    assertEquals(IntStream.range(0, 6).mapToObj(WorkspaceTest::request).toList(),
        stubwire.requests(getClientStreamingRpcMethod()));
    stubwire.verify(getClientStreamingRpcMethod(), null, Map.of(
        "match_stream", List.of(request(""), request("")), "count", Map.of("exactly", 0)));
    sendNumbers(stubwire, 0, 1001);
    assertFails(StubwireException.class, "only a part", () -> stubwire.requests(getClientStreamingRpcMethod()));
  }

  @Test
  void mistakesAreRefusedByName(Workspace stubwire) {
    var refusal = StubwireException.class;
    assertFails(refusal, "at /response/nme", () -> stubwire.mock(getUnaryRpcMethod(), null, Map.of("nme", 1)));
    assertFails(refusal, "not JSON", () -> stubwire.mock(getUnaryRpcMethod(), null, "{a: b}"));
    assertFails(refusal, "delay_ms", () -> stubwire.mock(getUnaryRpcMethod(), null, null, Map.of("delay", 1)));
    assertFails(refusal, "not SimpleResponse", () -> stubwire.verify(getUnaryRpcMethod(), response("")));
    assertFails(refusal, "twice", () -> stubwire.mock(getUnaryRpcMethod(), null, "{}", "{\"response\": {}}"));
    assertFails(refusal, "dedicatedPort", stubwire::endpoint);
  }

  static Events run(Class<?> tests) {
    return EngineTestKit.engine("junit-jupiter")
        .selectors(selectClass(tests))
        .configurationParameter("junit.jupiter.execution.parallel.enabled", "true")
        .configurationParameter("junit.jupiter.execution.parallel.mode.default", "concurrent")
        .execute()
        .testEvents();
  }

  @Test
  void parallelTestsDoNotSeeEachOther() {
    run(Parallel.class).assertStatistics(stats -> stats.succeeded(8).failed(0));
  }

  @Test
  void aMissFailsItsTestUnlessItIsAllowed() {
    Events events = run(Missing.class).assertStatistics(stats -> stats.succeeded(1).failed(2));

    events.failed().stream().forEach(event -> assertFails(AssertionError.class, "expected \"a\", actual \"b\"", () -> {
      throw event.getRequiredPayload(TestExecutionResult.class).getThrowable().orElseThrow();
    }));
  }

  @ExtendWith(StubwireExtension.class)
  static class Parallel {
    @RepeatedTest(8)
    void getsItsOwnAnswers(Workspace stubwire) {
      stubwire.mock(getUnaryRpcMethod(), null, response(stubwire.id()));
      for (int n = 0; n < 20; n++) {
        assertEquals(stubwire.id(), newBlockingStub(stubwire.channel()).unaryRpc(request(n)).getResponseMessage());
      }
      stubwire.verify(getUnaryRpcMethod(), null, 20);
    }
  }

  @ExtendWith(StubwireExtension.class)
  static class Missing {
    @BeforeEach
    void miss(Workspace stubwire) {
      stubwire.mock(getUnaryRpcMethod(), request("a"), null);
      assertThrows(StatusRuntimeException.class, () -> newBlockingStub(stubwire.channel()).unaryRpc(request("b")));
    }

    @Test
    void swallowsIt() {}

    @Test
    void resets(Workspace stubwire) {
      stubwire.reset();
    }

    @Test
    void allowsIt(Workspace stubwire) {
      stubwire.allowMisses();
    }
  }
}
