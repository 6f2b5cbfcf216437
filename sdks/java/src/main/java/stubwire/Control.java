package stubwire;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** Speaks the control API. */
final class Control {
  private static final int VERIFY_FAILED = 417;

  private final HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final String url;
  private final String adminToken;

  Control(String url, String adminToken) {
    this.url = url.replaceAll("/+$", "");
    this.adminToken = adminToken;
  }

  /** Gives the body of a success, or of a failed verification. The path follows /api/v1/workspaces. */
  JsonElement send(String verb, String path, byte[] body) {
    HttpResponse<String> response = exchange(verb, path, body);
    try {
      JsonElement reply = JsonParser.parseString(response.body());
      if (response.statusCode() < 300 || response.statusCode() == VERIFY_FAILED) {
        return reply;
      }
      if (reply instanceof JsonObject object && object.get("error") instanceof JsonObject error && error.has("code")) {
        String place = error.has("pointer") ? " (at " + error.get("pointer").getAsString() + ")" : "";
        throw new StubwireException(error.get("message").getAsString() + place, error.get("code").getAsString());
      }
      throw notStubwire(response);
    } catch (JsonParseException error) {
      throw notStubwire(response);
    }
  }

  private StubwireException notStubwire(HttpResponse<String> response) {
    return new StubwireException(url + " answered " + response.statusCode() + ", and not as Stubwire does");
  }

  private HttpResponse<String> exchange(String verb, String path, byte[] body) {
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + "/api/v1/workspaces" + path))
        .method(verb, HttpRequest.BodyPublishers.ofByteArray(body));
    if (!adminToken.isEmpty()) {
      request.header("Authorization", "Bearer " + adminToken);
    }
    // The code under test may have left the thread interrupted, and the workspace must still be checked and deleted.
    boolean wasInterrupted = Thread.interrupted();
    try {
      return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
    } catch (IOException error) {
      throw new StubwireException("Cannot reach Stubwire at " + url + ": " + error);
    } catch (InterruptedException error) {
      wasInterrupted = true;
      throw new StubwireException("Interrupted while waiting for Stubwire");
    } finally {
      if (wasInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
