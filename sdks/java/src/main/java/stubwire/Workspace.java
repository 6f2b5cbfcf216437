package stubwire;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.MessageOrBuilder;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.TlsChannelCredentials;
import io.grpc.protobuf.ProtoFileDescriptorSupplier;
import io.grpc.stub.MetadataUtils;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import stubwire.Types.Place;

/**
 * One test's mocks and log. Where JSON is taken, give JSON text, or maps and lists in which generated messages and
 * builders may stand at any depth.
 */
public final class Workspace {
  private final Control control;
  private final JsonObject view;
  private final Types types = new Types();
  private final Set<String> declared = new HashSet<>();
  private ManagedChannel channel;
  private volatile boolean allowsMisses;

  Workspace(Control control, JsonObject view) {
    this.control = control;
    this.view = view;
  }

  /** The workspace's id. */
  public String id() {
    return view.get("workspace_id").getAsString();
  }

  /** For generated stubs. It is shut down when the test ends. */
  public synchronized ManagedChannel channel() {
    if (channel == null) {
      boolean needsTls = view.get("grpc_tls").getAsString().equals("required");
      ChannelCredentials credentials = needsTls ? TlsChannelCredentials.create() : InsecureChannelCredentials.create();
      Metadata metadata = new Metadata();
      metadata.put(Metadata.Key.of("workspace-id", Metadata.ASCII_STRING_MARSHALLER), id());
      channel = Grpc.newChannelBuilder(view.get("grpc_endpoint").getAsString(), credentials)
          .intercept(MetadataUtils.newAttachHeadersInterceptor(metadata), new DeclaringOnUse())
          .build();
    }
    return channel;
  }

  /** A host:port for code that opens its own channel. */
  public String endpoint() {
    if (!view.get("dedicated_port").getAsBoolean()) {
      throw new StubwireException("For an address of its own, use @WorkspaceSettings(dedicatedPort = true)");
    }
    return view.get("grpc_endpoint").getAsString();
  }

  /** Answers the calls whose request equals a message, or meets conditions in JSON. Either may be null. */
  public void mock(MethodDescriptor<?, ?> method, Object request, Object response) {
    mock(method, request, response, Map.of());
  }

  /** With a mock's other keys, such as {@code error}, as JSON. */
  public void mock(MethodDescriptor<?, ?> method, Object request, Object response, Object keys) {
    JsonObject mock = pattern(method, request, keys);
    if (response != null) {
      checkType(response, method.getResponseMarshaller());
      addOnce(mock, "response", types.toJson(response, Place.VALUE));
    }
    api("POST", "/mocks", mock);
  }

  /** Fails unless there was such a call. */
  public void verify(MethodDescriptor<?, ?> method, Object request) {
    verify(method, request, Map.of());
  }

  /** Fails unless there were exactly so many. */
  public void verify(MethodDescriptor<?, ?> method, Object request, int times) {
    verify(method, request, Map.of("count", Map.of("exactly", times)));
  }

  /** With verify's other keys, such as {@code timeout_ms}, as JSON. */
  public void verify(MethodDescriptor<?, ?> method, Object request, Object keys) {
    api("POST", "/verify", pattern(method, request, keys));
  }

  /** The messages that the method has been sent, oldest first. */
  public <R> List<R> requests(MethodDescriptor<R, ?> method) {
    declare(method);
    JsonObject found = api("GET", "/requests/messages?method=" + method.getFullMethodName(), null).getAsJsonObject();
    if (found.has("incomplete")) {
      throw new StubwireException(found.get("incomplete").getAsString());
    }
    List<R> messages = new ArrayList<>();
    for (JsonElement wire : found.getAsJsonArray("messages")) {
      messages.add(method.parseRequest(new ByteArrayInputStream(Base64.getDecoder().decode(wire.getAsString()))));
    }
    Collections.reverse(messages);
    return messages;
  }

  /** Adds files that no mock or check names: for the types in an Any. */
  public void schema(FileDescriptor... files) {
    send("POST", "/schemas", types.add(files));
  }

  /** Lets the test pass although a call matches no mock. */
  public void allowMisses() {
    allowsMisses = true;
  }

  /** Clears the log, counts and data, after checking for misses. */
  public void reset() {
    reset(Map.of());
  }

  /** With the key {@code mocks}, it brings back the first mocks and data. */
  public void reset(Object keys) {
    checkMisses();
    api("POST", "/reset", keys);
  }

  /** Any route of the workspace, as in {@code api("PUT", "/data/users/1", user)}. The body may be null. */
  public JsonElement api(String verb, String path, Object body) {
    String text = body == null ? "" : types.toJson(body, isRecord(path) ? Place.VALUE : Place.KEYS).toString();
    return send(verb, path, text.getBytes(StandardCharsets.UTF_8));
  }

  synchronized void finish() {
    try {
      if (channel != null) {
        channel.shutdownNow();
      }
      checkMisses();
    } finally {
      api("DELETE", "", null);
    }
  }

  private void checkMisses() {
    if (!allowsMisses) {
      api("POST", "/verify", Map.of("no_misses", true));
    }
  }

  /** A record may have any key. */
  private static boolean isRecord(String path) {
    return path.startsWith("/data");
  }

  private JsonElement send(String verb, String path, byte[] body) {
    JsonElement reply = control.send(verb, "/" + id() + path, body);
    if (reply instanceof JsonObject notes && !verb.equals("GET") && !isRecord(path)) {
      for (JsonElement warning : notes.has("warnings") ? notes.getAsJsonArray("warnings") : List.<JsonElement>of()) {
        System.err.println("stubwire: warning: " + warning.getAsJsonObject().get("message").getAsString());
      }
      if (notes.has("report")) {
        throw new AssertionError(notes.get("report").getAsString());
      }
    }
    return reply;
  }

  private JsonObject pattern(MethodDescriptor<?, ?> method, Object request, Object keys) {
    declare(method);
    if (!(types.toJson(keys, Place.KEYS) instanceof JsonObject pattern)) {
      throw new StubwireException("The keys must be a JSON object, but are " + keys);
    }
    pattern.addProperty("method", method.getFullMethodName());
    if (request != null) {
      checkType(request, method.getRequestMarshaller());
      addOnce(pattern, "match_conditions", types.toJson(request, Place.CONDITION));
    }
    return pattern;
  }

  /** Makes sure that the server knows the method's types. */
  private synchronized void declare(MethodDescriptor<?, ?> method) {
    String service = method.getServiceName();
    if (declared.contains(service)) {
      return;
    }
    if (!(method.getSchemaDescriptor() instanceof ProtoFileDescriptorSupplier generated)) {
      throw new StubwireException(service + " has no descriptors. Generate its code without the lite option");
    }
    byte[] set = types.add(generated.getFileDescriptor());
    List<JsonElement> known = api("GET", "/schemas", null).getAsJsonObject().getAsJsonArray("services").asList();
    if (known.stream().noneMatch(each -> each.getAsJsonObject().get("name").getAsString().equals(service))) {
      send("POST", "/schemas", set);
    }
    declared.add(service);
  }

  private static void checkType(Object given, MethodDescriptor.Marshaller<?> marshaller) {
    if (given instanceof MessageOrBuilder message
        && marshaller instanceof MethodDescriptor.PrototypeMarshaller<?> typed
        && !typed.getMessageClass().isInstance(message.getDefaultInstanceForType())) {
      throw new StubwireException("The method has " + typed.getMessageClass().getSimpleName() + " there, not "
          + message.getDescriptorForType().getName());
    }
  }

  private static void addOnce(JsonObject object, String key, JsonElement value) {
    if (object.has(key)) {
      throw new StubwireException(key + " is given twice: by an argument, and as a key");
    }
    object.add(key, value);
  }

  /** Gives even a call that no mock names its schema. */
  private final class DeclaringOnUse implements ClientInterceptor {
    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
      if (method.getSchemaDescriptor() instanceof ProtoFileDescriptorSupplier) {
        declare(method);
      }
      return next.newCall(method, options);
    }
  }
}
