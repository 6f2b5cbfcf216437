package stubwire;

import com.google.gson.JsonObject;
import java.util.Optional;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.platform.commons.support.AnnotationSupport;

/**
 * Gives a {@link Workspace} to the test methods, and the BeforeEach and AfterEach methods, that have such a parameter.
 * Each test has its own, and fails if a call has matched no mock.
 */
public final class StubwireExtension implements ParameterResolver, AfterEachCallback {
  private static final ExtensionContext.Namespace NAMESPACE = ExtensionContext.Namespace.create(Workspace.class);

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == Workspace.class;
  }

  @Override
  public Workspace resolveParameter(ParameterContext parameter, ExtensionContext context) {
    if (context.getTestMethod().isEmpty()) {
      throw new ParameterResolutionException("A Workspace belongs to one test: take it in @Test or @BeforeEach");
    }
    ExtensionContext.Store store = context.getStore(NAMESPACE);
    if (store.get(Workspace.class) == null) {
      store.put(Workspace.class, Server.shared().createWorkspace(settingsFor(context)));
    }
    return store.get(Workspace.class, Workspace.class);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    Workspace workspace = context.getStore(NAMESPACE).remove(Workspace.class, Workspace.class);
    if (workspace != null) {
      workspace.finish();
    }
  }

  private static JsonObject settingsFor(ExtensionContext context) {
    Optional<WorkspaceSettings> found =
        AnnotationSupport.findAnnotation(context.getElement(), WorkspaceSettings.class);
    if (found.isEmpty()) {
      return context.getParent().map(StubwireExtension::settingsFor).orElseGet(JsonObject::new);
    }
    JsonObject settings = new Types().toJson(found.get().json(), Types.Place.VALUE).getAsJsonObject();
    if (found.get().dedicatedPort()) {
      settings.addProperty("dedicated_port", true);
    }
    return settings;
  }
}
