// Multiplies square matrices, held as arrays of rows.
public class Twin {
  static double[][] make(int size) {
    double[][] rows = new double[size][size];
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++) rows[i][j] = (double) ((i * 7 + j * 3) % 11) / (size * 5);
    return rows;
  }

  static double[] times(double[] row, double[][] by) {
    double[] sums = new double[row.length];
    for (int k = 0; k < row.length; k++) {
      double factor = row[k];
      for (int j = 0; j < sums.length; j++) sums[j] += factor * by[k][j];
    }
    return sums;
  }

  public static void main(String[] args) {
    int size = 300; //size
    double[][] base = make(size), power = make(size);
    for (int round = 0; round < 12; round++) for (int i = 0; i < size; i++) power[i] = times(power[i], base);
    double trace = 0;
    for (int i = 0; i < size; i++) trace += power[i][i];
    System.out.println("trace " + Math.round(trace * 1000000000));
  }
}
