// Signature kernels of pairs of sampled paths, as the special-purpose libraries compute them: the products of the
// increments, then a second-order three-point stencil, with the pairs shared among threads.
//   cc -O3 -march=native -ffast-math -fopenmp paths.c -o paths
//   ./paths PAIRS STEPS DIMENSION RUNS < samples      prints {"value": of the first pair, "seconds": the best}
// The samples are doubles, indexed [pair][path][coordinate][STEPS + 1].
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

static double kernel(const double *x, const double *y, int n, int d) {
  double row[n + 1], q[n], *dy = malloc(sizeof *dy * d * n);
  for (int c = 0; c < d; c++)
    for (int j = 0; j < n; j++) dy[c * n + j] = y[c * (n + 1) + j + 1] - y[c * (n + 1) + j];
  for (int j = 0; j <= n; j++) row[j] = 1;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) q[j] = 0;
    for (int c = 0; c < d; c++) {
      double dx = x[c * (n + 1) + i + 1] - x[c * (n + 1) + i];
      for (int j = 0; j < n; j++) q[j] += dx * dy[c * n + j];
    }
    double corner = 1, left = 1;
    for (int j = 0; j < n; j++) {
      double above = row[j + 1], square = q[j] * q[j] / 12;
      row[j + 1] = left = (left + above) * (1 + q[j] / 2 + square) - corner * (1 - square);
      corner = above;
    }
  }
  free(dy);
  return row[n];
}

int main(int argc, char **argv) {
  if (argc != 5) return fputs("usage: paths PAIRS STEPS DIMENSION RUNS < samples\n", stderr), 2;
  int pairs = atoi(argv[1]), n = atoi(argv[2]), d = atoi(argv[3]);
  size_t path = (size_t)d * (n + 1), count = 2 * path * pairs;
  double *samples = malloc(count * sizeof *samples), *values = malloc(pairs * sizeof *values), best = 1e9;
  if (fread(samples, sizeof *samples, count, stdin) != count) return fputs("too few samples\n", stderr), 2;
  for (int run = 0; run < atoi(argv[4]); run++) {
    double start = omp_get_wtime();
#pragma omp parallel for if (pairs > 1)
    for (int p = 0; p < pairs; p++) values[p] = kernel(samples + 2 * p * path, samples + (2 * p + 1) * path, n, d);
    double seconds = omp_get_wtime() - start;
    if (seconds < best) best = seconds;
  }
  printf("{\"value\": %.16g, \"seconds\": %.6f}\n", values[0], best);
}
