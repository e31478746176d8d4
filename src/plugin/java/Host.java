package l42;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** The plugin that runs native methods written in Java. Its argument is a folder of its own. */
public final class Host {
  private static final PrintStream PIPE =
      new PrintStream(new FileOutputStream(FileDescriptor.out), false, StandardCharsets.UTF_8);

  private Host() {}

  /** Calls run on another thread, so that this one sees the end of the input even during a call. */
  public static void main(String[] arguments) throws IOException {
    Sources.keepIn(Path.of(arguments[0]));
    Runtime.getRuntime().addShutdownHook(new Thread(Host::cleanUp));
    BufferedReader requests =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    System.setIn(InputStream.nullInputStream());
    System.setOut(new PrintStream(new Printed(), true, StandardCharsets.UTF_8));
    Executor calls = Executors.newSingleThreadExecutor();
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      Map<?, ?> request = (Map<?, ?>) Json.read(line);
      calls.execute(() -> answer(request));
    }
    System.exit(0);
  }

  private static void answer(Map<?, ?> request) {
    String outcome;
    try {
      outcome = "\"result\":" + Json.write(Natives.call(request));
    } catch (InvocationTargetException wrapper) {
      Throwable cause = wrapper.getCause();
      String message = cause.getMessage() == null ? cause.toString() : cause.getMessage();
      outcome = "\"error\":" + Json.write(message);
    } catch (Sources.Rejected errors) {
      String title = "the Java code of `" + request.get("method") + "` does not compile:\n";
      outcome = "\"fault\":" + Json.write(title + errors.getMessage());
    } catch (Throwable failure) {
      outcome = "\"fault\":" + Json.write(failure.toString());
    }
    System.out.flush();
    send("{\"id\":" + request.get("id") + "," + outcome + "}");
  }

  private static synchronized void send(String message) {
    PIPE.print(message + "\n");
    PIPE.flush();
  }

  private static void cleanUp() {
    System.out.flush();
    Sources.delete();
  }

  /** System.out, whose text goes to the 42 program's output. */
  private static final class Printed extends ByteArrayOutputStream {
    @Override
    public synchronized void flush() {
      if (size() > 0) {
        send("{\"print\":" + Json.write(toString(StandardCharsets.UTF_8)) + "}");
        reset();
      }
    }
  }
}
