package is.L42.platformSpecific.javaEvents;

import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * What Java code that the JavaServer module loads uses to talk with 42.
 *
 * <p>An event has a key, which names a channel, an id and a message. A question is an event whose
 * sender waits for an answer; questions have channels of their own.
 */
public interface Event {
  /** Gives the channel one handler, in place of all that it had. It takes the id and the message. */
  void registerEvent(String key, BiConsumer<String, String> handler);

  /** Adds a handler for one id, which takes the message. */
  void registerEvent(String key, String id, Consumer<String> handler);

  /** Removes the channel's handlers. */
  void resetEvent(String key);

  /** Like {@link #registerEvent(String, BiConsumer)}, for questions. */
  void registerAskEvent(String key, BiFunction<String, String, String> handler);

  /** Like {@link #registerEvent(String, String, Consumer)}, for questions. */
  void registerAskEvent(String key, String id, Function<String, String> handler);

  /** Like {@link #resetEvent}, for questions. */
  void resetAskEvent(String key);

  /** Runs the event's handler now. Without one, the event waits for 42 to take it. */
  void submitEvent(String key, String id, String message);

  /** Sets what 42 receives when it listens to no channel. */
  void setEnd(String idAndMessage);

  /** Sets the id and the message, a line each, that 42 receives when no event came in time. */
  void setEmpty(String idAndMessage);

  /** Sets the answer to a question without a handler. */
  void setDefaultAsk(String answer);

  /** Sets how long 42 waits for an event. */
  void setTimeout(int milliseconds);
}
