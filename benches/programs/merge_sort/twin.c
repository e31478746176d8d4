// Sorts random numbers by merging: recursion, many short-lived arrays and unpredictable branches.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long long state = 11;

static int below(int bound) {
  state = state * 48271 % 2147483647;
  return (int)state % bound;
}

static int *copy(const int *from, int size) {
  return memcpy(malloc(size * sizeof *from), from, size * sizeof *from);
}

// Takes over its argument, and gives an array that the caller frees.
static int *sort(int *numbers, int size) {
  if (size < 2) return numbers;
  int half = size / 2, rest = size - half;
  int *left = sort(copy(numbers, half), half), *right = sort(copy(numbers + half, rest), rest);
  int *merged = malloc(size * sizeof *merged), i = 0, j = 0, k = 0;
  while (i < half && j < rest) merged[k++] = right[j] < left[i] ? right[j++] : left[i++];
  while (i < half) merged[k++] = left[i++];
  while (j < rest) merged[k++] = right[j++];
  free(numbers);
  free(left);
  free(right);
  return merged;
}

int main(void) {
  int count = 1500000; //size
  int *numbers = malloc(count * sizeof *numbers), checksum = 0;
  for (int i = 0; i < count; i++) numbers[i] = below(1000000);
  int *sorted = sort(numbers, count);
  for (int i = 0; i < count; i++) checksum = (checksum * 31 + sorted[i]) % 1000003;
  printf("checksum %d\n", checksum);
  free(sorted);
  return 0;
}
