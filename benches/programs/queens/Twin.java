// Counts the ways to place queens on a board: backtracking, with a precondition in the inner loop.
public class Twin {
  static boolean safe(int[] placed, int rows, int col) {
    if (col < 0) throw new IllegalArgumentException();
    for (int row = 0; row < rows; row++) {
      int other = placed[row], gap = rows - row;
      if (other == col || other == col - gap || other == col + gap) return false;
    }
    return true;
  }

  static int count(int[] placed, int rows, int size) {
    if (rows == size) return 1;
    int total = 0;
    for (int col = 0; col < size; col++) {
      if (!safe(placed, rows, col)) continue;
      placed[rows] = col;
      total += count(placed, rows + 1, size);
    }
    return total;
  }

  public static void main(String[] args) {
    int size = 12; //size
    System.out.println("solutions " + count(new int[size], 0, size));
  }
}
