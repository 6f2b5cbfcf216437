package stubwire;

/** The server refused a request or could not be reached, or the kit was given something that it cannot use. */
public final class StubwireException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String code;

  StubwireException(String message) {
    this(message, "");
  }

  StubwireException(String message, String code) {
    super(message);
    this.code = code;
  }

  boolean isWorkspaceGone() {
    return code.equals("workspace_not_found");
  }
}
