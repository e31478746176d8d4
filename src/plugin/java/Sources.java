package l42;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Compiles Java source into the host's folder, which is on the class path. */
public final class Sources {
  private static Path folder;

  private Sources() {}

  /** The errors of javac, a line each. */
  public static final class Rejected extends Exception {
    private static final long serialVersionUID = 1;

    Rejected(String errors) {
      super(errors);
    }
  }

  static void keepIn(Path path) {
    folder = path;
  }

  /** Compiles {@code source}, and loads the class in it that has this full name. */
  public static synchronized Class<?> load(String name, String source)
      throws IOException, ClassNotFoundException, Rejected {
    String path = "source:///" + name.replace('.', '/') + ".java";
    JavaFileObject file =
        new SimpleJavaFileObject(URI.create(path), JavaFileObject.Kind.SOURCE) {
          @Override
          public CharSequence getCharContent(boolean ignoreEncodingErrors) {
            return source;
          }
        };
    String version = String.valueOf(Runtime.version().feature());
    List<String> options =
        List.of("--enable-preview", "-source", version, "-proc:none", "-d", folder.toString());
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
    try (StandardJavaFileManager files = javac.getStandardFileManager(found, null, null)) {
      if (javac.getTask(null, files, found, options, null, List.of(file)).call()) {
        return Class.forName(name, false, Sources.class.getClassLoader());
      }
    }
    StringJoiner errors = new StringJoiner("\n");
    for (Diagnostic<?> error : found.getDiagnostics()) {
      if (error.getKind() == Diagnostic.Kind.ERROR) {
        errors.add("line " + error.getLineNumber() + ": " + error.getMessage(Locale.ROOT));
      }
    }
    throw new Rejected(errors.toString());
  }

  /** l42 removes the folder too, but not if it is interrupted. */
  static void delete() {
    delete(folder.toFile());
  }

  private static void delete(File file) {
    File[] children = file.listFiles();
    for (File child : children == null ? new File[0] : children) {
      delete(child);
    }
    file.delete();
  }
}
