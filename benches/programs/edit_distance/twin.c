// Edit distances between random strings: dynamic programming over characters.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long long state = 11;

static int below(int bound) {
  state = state * 48271 % 2147483647;
  return (int)state % bound;
}

static int min(int a, int b) { return a < b ? a : b; }

static int distance(const char *from, const char *to) {
  int size = strlen(to), *row = malloc((size + 1) * sizeof *row);
  for (int j = 0; j <= size; j++) row[j] = j;
  for (; *from; from++) {
    int diagonal = row[0]++;
    for (int j = 0; j < size; j++) {
      int above = row[j + 1];
      row[j + 1] = min(*from == to[j] ? diagonal : diagonal + 1, min(above, row[j]) + 1);
      diagonal = above;
    }
  }
  int result = row[size];
  free(row);
  return result;
}

int main(void) {
  int count = 70; //size
  char **strands = malloc(count * sizeof *strands);
  for (int i = 0; i < count; i++) {
    strands[i] = calloc(101 + i, 1);
    for (int j = 0; j < 100 + i; j++) strands[i][j] = "acgt"[below(4)];
  }
  int checksum = 0;
  for (int a = 0; a < count; a++)
    for (int b = 0; b < count; b++) checksum = (checksum * 31 + distance(strands[a], strands[b])) % 1000003;
  printf("checksum %d\n", checksum);
  return 0;
}
