// Sorts random numbers by merging: recursion, many short-lived arrays and unpredictable branches.
import java.util.Arrays;

public class Twin {
  static long state = 11;

  static int below(int bound) {
    state = state * 48271 % 2147483647;
    return (int) state % bound;
  }

  static int[] sort(int[] numbers) {
    if (numbers.length < 2) return numbers;
    int half = numbers.length / 2;
    int[] left = sort(Arrays.copyOfRange(numbers, 0, half));
    int[] right = sort(Arrays.copyOfRange(numbers, half, numbers.length));
    int[] merged = new int[numbers.length];
    int i = 0, j = 0, k = 0;
    while (i < left.length && j < right.length) merged[k++] = right[j] < left[i] ? right[j++] : left[i++];
    while (i < left.length) merged[k++] = left[i++];
    while (j < right.length) merged[k++] = right[j++];
    return merged;
  }

  public static void main(String[] args) {
    int count = 1500000; //size
    int[] numbers = new int[count];
    for (int i = 0; i < count; i++) numbers[i] = below(1000000);
    int checksum = 0;
    for (int x : sort(numbers)) checksum = (checksum * 31 + x) % 1000003;
    System.out.println("checksum " + checksum);
  }
}
