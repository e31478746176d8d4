package is.L42.platformSpecific.javaEvents;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;

/** The channels of this JVM. The native methods of the JavaServer module name this class. */
public final class ConcreteEvent implements Event {
  private static ConcreteEvent instance;

  /** A null id stands for every id of the channel. */
  private record Address(String key, String id) {}

  private record Waiting(String id, String message) {}

  private final Map<Address, BiConsumer<String, String>> handlers = new HashMap<>();
  private final Map<Address, BiFunction<String, String, String>> answerers = new HashMap<>();
  private final Map<String, List<Waiting>> waiting = new HashMap<>();
  private volatile String end = "##End##\n";
  private volatile String empty = "##Empty##\n";
  private volatile String defaultAnswer = "";
  private volatile int timeout = 1000;

  private ConcreteEvent() {}

  static synchronized ConcreteEvent open() {
    instance = instance == null ? new ConcreteEvent() : instance;
    return instance;
  }

  /** It fails until code is loaded. That is how an event loop learns that its JVM was killed. */
  public static synchronized ConcreteEvent instance() {
    if (instance == null) {
      throw new IllegalStateException("this JVM has no events, since no code is loaded in it");
    }
    return instance;
  }

  /** The key, the id and the message of the next event on the channels, which are a line each. */
  public synchronized String nextEvent(String channels) throws InterruptedException {
    String[] keys = channels.split("\n");
    if (keys.length == 0) {
      return end;
    }
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(timeout);
    do {
      for (String key : keys) {
        List<Waiting> events = waiting.getOrDefault(key.trim(), List.of());
        if (!events.isEmpty()) {
          Waiting event = events.remove(0);
          return String.join("\n", key.trim(), event.id(), event.message());
        }
      }
    } while (waitUntil(deadline));
    return keys[0].trim() + "\n" + empty;
  }

  /** Runs the question's handler now, and gives its answer or what it threw. */
  public CompletableFuture<String> askEvent(String key, String id, String message) {
    BiFunction<String, String, String> answerer = find(answerers, key, id);
    return CompletableFuture.supplyAsync(
        () -> answerer == null ? defaultAnswer : answerer.apply(id, message), Runnable::run);
  }

  /** Handlers run outside the lock, since they may wait for threads that submit events. */
  @Override
  public void submitEvent(String key, String id, String message) {
    BiConsumer<String, String> handler;
    synchronized (this) {
      handler = find(handlers, key, id);
      if (handler == null) {
        waiting.computeIfAbsent(key, unused -> new ArrayList<>()).add(new Waiting(id, message));
        notifyAll();
        return;
      }
    }
    handler.accept(id, message);
  }

  @Override
  public void registerEvent(String key, BiConsumer<String, String> handler) {
    resetEvent(key);
    register(new Address(key, null), handler);
  }

  @Override
  public void registerEvent(String key, String id, Consumer<String> handler) {
    register(new Address(key, id), (unused, message) -> handler.accept(message));
  }

  @Override
  public synchronized void resetEvent(String key) {
    handlers.keySet().removeIf(address -> address.key().equals(key));
  }

  @Override
  public synchronized void registerAskEvent(String key, BiFunction<String, String, String> handler) {
    resetAskEvent(key);
    answerers.put(new Address(key, null), handler);
  }

  @Override
  public synchronized void registerAskEvent(String key, String id, Function<String, String> handler) {
    answerers.put(new Address(key, id), (unused, message) -> handler.apply(message));
  }

  @Override
  public synchronized void resetAskEvent(String key) {
    answerers.keySet().removeIf(address -> address.key().equals(key));
  }

  @Override
  public void setEnd(String idAndMessage) {
    end = idAndMessage;
  }

  @Override
  public void setEmpty(String idAndMessage) {
    empty = idAndMessage;
  }

  @Override
  public void setDefaultAsk(String answer) {
    defaultAnswer = answer;
  }

  @Override
  public void setTimeout(int milliseconds) {
    timeout = milliseconds;
  }

  /** The events that were waiting on the channel are submitted again, for the new handler. */
  private void register(Address address, BiConsumer<String, String> handler) {
    List<Waiting> early;
    synchronized (this) {
      handlers.put(address, handler);
      early = waiting.remove(address.key());
    }
    for (Waiting event : early == null ? List.<Waiting>of() : early) {
      submitEvent(address.key(), event.id(), event.message());
    }
  }

  private synchronized <T> T find(Map<Address, T> table, String key, String id) {
    return table.getOrDefault(new Address(key, id), table.get(new Address(key, null)));
  }

  private boolean waitUntil(long deadline) throws InterruptedException {
    long left = deadline - System.nanoTime();
    TimeUnit.NANOSECONDS.timedWait(this, left);
    return left > 0;
  }
}
