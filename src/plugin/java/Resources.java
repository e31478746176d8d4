package is.L42.platformSpecific.javaTranslation;

/** Published modules name this class. */
public final class Resources {
  private Resources() {}

  /** Leaves the control characters out of a string, except for line feeds and tabs. */
  @SuppressWarnings("unchecked")
  public static <T> T sanitizeJavaRes(T result) {
    return result instanceof String text ? (T) text.replaceAll("[\\p{Cntrl}&&[^\n\t]]", "") : result;
  }
}
