// Counts the ways to place queens on a board: backtracking, with a precondition in the inner loop.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

static int safe(const int *placed, int rows, int col) {
  assert(0 <= col);
  for (int row = 0; row < rows; row++) {
    int other = placed[row], gap = rows - row;
    if (other == col || other == col - gap || other == col + gap) return 0;
  }
  return 1;
}

static int count(int *placed, int rows, int size) {
  if (rows == size) return 1;
  int total = 0;
  for (int col = 0; col < size; col++) {
    if (!safe(placed, rows, col)) continue;
    placed[rows] = col;
    total += count(placed, rows + 1, size);
  }
  return total;
}

int main(void) {
  int size = 12; //size
  int *placed = malloc(size * sizeof *placed);
  printf("solutions %d\n", count(placed, 0, size));
  free(placed);
  return 0;
}
