package l42;

import is.L42.platformSpecific.javaTranslation.Resources;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** Turns the code of a native method into a static Java method, once, and calls it. */
final class Natives {
  private static final Map<String, Method> COMPILED = new HashMap<>();

  private Natives() {}

  static Object call(Map<?, ?> request)
      throws IOException, ReflectiveOperationException, Sources.Rejected {
    List<?> types = (List<?>) request.get("types");
    List<?> values = (List<?>) request.get("arguments");
    Object[] arguments = new Object[types.size()];
    StringJoiner parameters = new StringJoiner(", ");
    for (int index = 0; index < arguments.length; index++) {
      String type = (String) types.get(index);
      arguments[index] = convert(values.get(index), type);
      parameters.add(javaType(type, false) + " $" + (index + 1));
    }
    String result = javaType((String) request.get("returns"), true);
    String header = "public static " + result + " call(" + parameters + ") throws Throwable {";
    Method method = compiled(header + request.get("code") + "\n}");
    return Resources.sanitizeJavaRes(method.invoke(null, arguments));
  }

  private static Method compiled(String member)
      throws IOException, ClassNotFoundException, Sources.Rejected {
    if (!COMPILED.containsKey(member)) {
      String name = "Native$" + COMPILED.size();
      // The code starts on the first line, so that errors count lines as its author does.
      String source = "import java.util.*; public class " + name + " {" + named(member) + "}";
      for (Method method : Sources.load(name, source).getMethods()) {
        if (method.getName().equals("call")) {
          COMPILED.put(member, method);
        }
      }
    }
    return COMPILED.get(member);
  }

  /** Spells the parameters #1, #2 and so on as $1, $2. Literals and comments stay as they are. */
  private static String named(String code) {
    StringBuilder result = new StringBuilder(code);
    for (int at = 0; at < code.length(); at = endOfToken(code, at)) {
      if (code.charAt(at) == '#') {
        result.setCharAt(at, '$');
      }
    }
    return result.toString();
  }

  private static int endOfToken(String code, int start) {
    String[][] marks = {{"\"\"\"", "\"\"\""}, {"\"", "\""}, {"'", "'"}, {"//", "\n"}, {"/*", "*/"}};
    for (String[] mark : marks) {
      if (code.startsWith(mark[0], start)) {
        int at = start + mark[0].length();
        while (at < code.length() && !code.startsWith(mark[1], at)) {
          at += code.charAt(at) == '\\' && !mark[0].startsWith("/") ? 2 : 1;
        }
        return at + mark[1].length();
      }
    }
    return start + 1;
  }

  private static String javaType(String type, boolean isBoxed) {
    if (type.endsWith("?")) {
      return javaType(type.substring(0, type.length() - 1), true);
    }
    if (type.endsWith("[]")) {
      return "List<" + javaType(type.substring(0, type.length() - 2), true) + ">";
    }
    return switch (type) {
      case "Bool" -> isBoxed ? "Boolean" : "boolean";
      case "I" -> isBoxed ? "Integer" : "int";
      case "Long" -> isBoxed ? "Long" : "long";
      case "Double" -> isBoxed ? "Double" : "double";
      case "S", "Num" -> "String";
      default -> "Object";
    };
  }

  private static Object convert(Object value, String type) {
    String present = type.endsWith("?") ? type.substring(0, type.length() - 1) : type;
    if (value instanceof List<?> elements) {
      List<Object> list = new ArrayList<>();
      String element = present.substring(0, present.length() - 2);
      elements.forEach(each -> list.add(convert(each, element)));
      return list;
    }
    if (value instanceof Long number && present.equals("I")) {
      return number.intValue();
    }
    return value != null && present.equals("Double") ? Double.valueOf(value.toString()) : value;
  }
}
