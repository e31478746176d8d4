// Breadth-first search around the walls of an endless grid: a map keyed by a record, and a growing list.
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

public class Twin {
  record Point(int x, int y) {
    boolean isWall() { return (x * x + 3 * x * y + 7 * y * y + y) % 13 < 2; }

    Point plus(Point other) { return new Point(x + other.x, y + other.y); }

    @Override public int hashCode() { return x * 40503 + y; }
  }

  static int search(Point start, int radius) {
    List<Point> steps = List.of(new Point(1, 0), new Point(0, 1), new Point(-1, 0), new Point(0, -1));
    Map<Point, Integer> distances = new LinkedHashMap<>(Map.of(start, 0));
    List<Point> queue = new ArrayList<>(List.of(start));
    int total = 0;
    for (int i = 0; i < queue.size(); i++) {
      Point point = queue.get(i);
      int distance = distances.get(point);
      total += distance;
      if (distance >= radius) continue;
      for (Point step : steps) {
        Point next = point.plus(step);
        if (next.isWall() || distances.containsKey(next)) continue;
        distances.put(next, distance + 1);
        queue.add(next);
      }
    }
    return total;
  }

  public static void main(String[] args) {
    int rounds = 60; //size
    int checksum = 0;
    for (int round = 0; round < rounds; round++)
      checksum = (checksum * 31 + search(new Point(1000 + round * 5, 1000), 150 + round)) % 1000003;
    System.out.println("checksum " + checksum);
  }
}
