// Multiplies square matrices, held as arrays of rows.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double **make(int size) {
  double **rows = malloc(size * sizeof *rows);
  for (int i = 0; i < size; i++) {
    rows[i] = malloc(size * sizeof **rows);
    for (int j = 0; j < size; j++) rows[i][j] = (double)((i * 7 + j * 3) % 11) / (size * 5);
  }
  return rows;
}

static double *times(const double *row, double **by, int size) {
  double *sums = calloc(size, sizeof *sums);
  for (int k = 0; k < size; k++) {
    double factor = row[k];
    for (int j = 0; j < size; j++) sums[j] += factor * by[k][j];
  }
  return sums;
}

int main(void) {
  int size = 300; //size
  double **base = make(size), **power = make(size), trace = 0;
  for (int round = 0; round < 12; round++) {
    for (int i = 0; i < size; i++) {
      double *old = power[i];
      power[i] = times(old, base, size);
      free(old);
    }
  }
  for (int i = 0; i < size; i++) trace += power[i][i];
  printf("trace %ld\n", lround(trace * 1000000000));
  return 0;
}
