package l42;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** As much JSON as the protocol needs. It reads only what l42 writes: valid, and without spaces. */
final class Json {
  private final String text;
  private int at;

  private Json(String text) {
    this.text = text;
  }

  /** A Map, List, String, Boolean, Long or Double, or null. */
  static Object read(String text) {
    return new Json(text).value();
  }

  /** A string, a number, a Boolean or null. */
  static String write(Object value) {
    boolean isQuoted = value instanceof String || value instanceof Double d && !Double.isFinite(d);
    if (!isQuoted) {
      return String.valueOf(value);
    }
    StringBuilder json = new StringBuilder("\"");
    for (char c : value.toString().toCharArray()) {
      if (c < ' ' || c == '"' || c == '\\') {
        json.append("\\u").append(Integer.toHexString(0x10000 + c), 1, 5);
      } else {
        json.append(c);
      }
    }
    return json.append('"').toString();
  }

  private Object value() {
    if (take('"')) {
      return string();
    }
    if (take('[')) {
      List<Object> list = new ArrayList<>();
      for (; !take(']'); take(',')) {
        list.add(value());
      }
      return list;
    }
    if (take('{')) {
      Map<Object, Object> map = new HashMap<>();
      for (; !take('}'); take(',')) {
        Object key = value();
        take(':');
        map.put(key, value());
      }
      return map;
    }
    int start = at;
    while (",]}".indexOf(text.charAt(at)) < 0) {
      at++;
    }
    String word = text.substring(start, at);
    return switch (word) {
      case "null" -> null;
      case "true", "false" -> Boolean.valueOf(word);
      default -> word.matches("-?\\d+") ? (Object) Long.valueOf(word) : Double.valueOf(word);
    };
  }

  private String string() {
    StringBuilder string = new StringBuilder();
    while (!take('"')) {
      if (!take('\\')) {
        string.append(text.charAt(at++));
      } else if (take('u')) {
        string.append((char) Integer.parseInt(text, at, at + 4, 16));
        at += 4;
      } else {
        string.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at++))));
      }
    }
    return string.toString();
  }

  private boolean take(char wanted) {
    boolean isThere = text.charAt(at) == wanted;
    at += isThere ? 1 : 0;
    return isThere;
  }
}
