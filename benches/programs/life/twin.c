// Conway's game of life on a torus: an array of bool, read by row and column.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long long state = 11;

static int below(int bound) {
  state = state * 48271 % 2147483647;
  return (int)state % bound;
}

enum { ROWS = 100, COLUMNS = 120, CELLS = ROWS * COLUMNS };

static int neighbours(const bool *board, int row, int col) {
  int count = 0;
  for (int r = row + ROWS - 1; r < row + ROWS + 2; r++)
    for (int c = col + COLUMNS - 1; c < col + COLUMNS + 2; c++) count += board[r % ROWS * COLUMNS + c % COLUMNS];
  return count;
}

static bool *next(const bool *board) {
  bool *cells = malloc(CELLS);
  for (int i = 0; i < CELLS; i++) {
    int around = neighbours(board, i / COLUMNS, i % COLUMNS);
    cells[i] = around == 3 || (board[i] && around == 4);
  }
  return cells;
}

int main(void) {
  int generations = 1000; //size
  bool *board = malloc(CELLS);
  for (int i = 0; i < CELLS; i++) board[i] = below(3) == 0;
  int checksum = 0;
  for (int generation = 0; generation < generations; generation++) {
    bool *old = board;
    board = next(old);
    free(old);
    int population = 0;
    for (int i = 0; i < CELLS; i++) population += board[i];
    checksum = (checksum * 31 + population) % 1000003;
  }
  printf("checksum %d\n", checksum);
  free(board);
  return 0;
}
