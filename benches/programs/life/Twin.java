// Conway's game of life on a torus: an array of boolean, read by row and column.
public class Twin {
  static long state = 11;

  static int below(int bound) {
    state = state * 48271 % 2147483647;
    return (int) state % bound;
  }

  static final int ROWS = 100, COLUMNS = 120, CELLS = ROWS * COLUMNS;

  static int neighbours(boolean[] board, int row, int col) {
    int count = 0;
    for (int r = row + ROWS - 1; r < row + ROWS + 2; r++)
      for (int c = col + COLUMNS - 1; c < col + COLUMNS + 2; c++) if (board[r % ROWS * COLUMNS + c % COLUMNS]) count++;
    return count;
  }

  static boolean[] next(boolean[] board) {
    boolean[] cells = new boolean[CELLS];
    for (int i = 0; i < CELLS; i++) {
      int around = neighbours(board, i / COLUMNS, i % COLUMNS);
      cells[i] = around == 3 || (board[i] && around == 4);
    }
    return cells;
  }

  public static void main(String[] args) {
    int generations = 1000; //size
    boolean[] board = new boolean[CELLS];
    for (int i = 0; i < CELLS; i++) board[i] = below(3) == 0;
    int checksum = 0;
    for (int generation = 0; generation < generations; generation++) {
      board = next(board);
      int population = 0;
      for (boolean alive : board) if (alive) population++;
      checksum = (checksum * 31 + population) % 1000003;
    }
    System.out.println("checksum " + checksum);
  }
}
