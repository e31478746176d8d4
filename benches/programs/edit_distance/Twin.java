// Edit distances between random strings: dynamic programming over characters.
public class Twin {
  static long state = 11;

  static int below(int bound) {
    state = state * 48271 % 2147483647;
    return (int) state % bound;
  }

  static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) row[j] = j;
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 0; j < to.length(); j++) {
        int above = row[j + 1];
        int replace = from.charAt(i) == to.charAt(j) ? diagonal : diagonal + 1;
        row[j + 1] = Math.min(replace, Math.min(above, row[j]) + 1);
        diagonal = above;
      }
    }
    return row[to.length()];
  }

  public static void main(String[] args) {
    int count = 70; //size
    String[] strands = new String[count];
    for (int i = 0; i < count; i++) {
      StringBuilder strand = new StringBuilder();
      for (int j = 0; j < 100 + i; j++) strand.append("acgt".charAt(below(4)));
      strands[i] = strand.toString();
    }
    int checksum = 0;
    for (String a : strands) for (String b : strands) checksum = (checksum * 31 + distance(a, b)) % 1000003;
    System.out.println("checksum " + checksum);
  }
}
