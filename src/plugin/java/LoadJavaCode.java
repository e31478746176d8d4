package is.L42.platformSpecific.javaEvents;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.util.HashSet;
import java.util.Set;
import l42.Sources;

/** The native method behind JavaServer's loadCode names this class. */
public final class LoadJavaCode {
  private static final Set<String> LOADED = new HashSet<>();

  private LoadJavaCode() {}

  /**
   * Compiles a class and makes one instance of it, unless that is done already. Its constructor takes
   * an {@link Event}.
   *
   * @return why that failed, or else the empty string
   */
  public static synchronized String loadJavaCode(String fullName, String code) {
    try {
      if (!LOADED.contains(fullName)) {
        Class<?> loaded = Sources.load(fullName, code);
        LOADED.add(fullName);
        loaded.getConstructor(Event.class).newInstance(ConcreteEvent.open());
      }
      return "";
    } catch (Sources.Rejected errors) {
      return fullName + " does not compile:\n" + errors.getMessage();
    } catch (InvocationTargetException wrapper) {
      return "the constructor of " + fullName + " threw " + wrapper.getCause();
    } catch (IOException | ReflectiveOperationException failure) {
      return failure.toString();
    }
  }
}
