package stubwire;

import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The settings of a test's workspace. Those on a method take the place of those on its class. */
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface WorkspaceSettings {
  /** Whether it has a port of its own, for {@link Workspace#endpoint}. */
  boolean dedicatedPort() default false;

  /** The control API's other settings, as JSON text. */
  String json() default "{}";
}
