package stubwire;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** The server that STUBWIRE_HTTP_URL names, or else one that is started for this JVM. */
final class Server {
  private static final String FLAGS =
      "serve --db :memory: --host 127.0.0.1 --http-port 0 --grpc-port 0 --drain-ms 0 --stop-with-stdin";

  private static Server shared;

  private final Control control;
  /** The workspace that new ones start from; empty for none. */
  private final String source;
  /** Our own server stops when its standard input closes. Held here, that happens only when this JVM ends. */
  private Process process;

  private Server() {
    String url = variable("STUBWIRE_HTTP_URL");
    String named = url.isEmpty() ? "" : variable("STUBWIRE_WORKSPACE_ID");
    control = new Control(url.isEmpty() ? start() : url, variable("STUBWIRE_ADMIN_TOKEN"));
    source = named.isEmpty() && hasDefault() ? "default" : named;
  }

  static synchronized Server shared() {
    if (shared == null) {
      shared = new Server();
    }
    return shared;
  }

  Workspace createWorkspace(JsonObject settings) {
    if (!source.isEmpty() && !settings.has("from")) {
      settings.addProperty("from", source);
    }
    byte[] body = settings.toString().getBytes(StandardCharsets.UTF_8);
    return new Workspace(control, control.send("POST", "", body).getAsJsonObject());
  }

  private static String variable(String name) {
    return System.getenv().getOrDefault(name, "");
  }

  private boolean hasDefault() {
    try {
      control.send("GET", "/default", new byte[0]);
      return true;
    } catch (StubwireException error) {
      if (error.isWorkspaceGone()) {
        return false;
      }
      throw error;
    }
  }

  /** Gives its URL. */
  private String start() {
    List<String> command = new ArrayList<>(List.of(FLAGS.split(" ")));
    command.add(0, variable("STUBWIRE_BIN").isEmpty() ? "stubwire" : variable("STUBWIRE_BIN"));
    StringBuilder earlier = new StringBuilder();
    try {
      process = new ProcessBuilder(command).redirectErrorStream(true).start();
      BufferedReader output = process.inputReader(StandardCharsets.UTF_8);
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        if (line.contains("\"msg\":\"listening\"")) {
          System.err.print(earlier);
          Thread relay = new Thread(() -> output.lines().forEach(System.err::println), "stubwire-output");
          relay.setDaemon(true);
          relay.start();
          return JsonParser.parseString(line).getAsJsonObject().get("http_url").getAsString();
        }
        earlier.append(line).append('\n');
      }
    } catch (IOException error) {
      throw new StubwireException(
          error.getMessage() + ". Set STUBWIRE_BIN to the command, or STUBWIRE_HTTP_URL to a server");
    }
    throw new StubwireException("Stubwire did not start:\n" + earlier);
  }
}
