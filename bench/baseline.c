// What a careful user would write by hand in C: the 2D trapezoid rule on [0,1]^2 with g = 1.
//   cc -O3 -march=native -ffast-math -fopenmp baseline.c -lm -o baseline
//   ./baseline rational|urysohn|goursat|signature STEPS      prints {"value": u(1,1), "seconds": ...}
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RATIONAL(x, t, z, s, u) ((u) / (1 + (x - z) * (x - z) + (t - s) * (t - s)))
#define URYSOHN(x, t, z, s, u) (sin(x * (u) + t * z - s) / (2 + cos(t * (u))))

// Direct history sum, O(n^4): vectorised along a row, threaded along an anti-diagonal.
#define DIRECT(name, K)                                                             \
  static void name(int n, double *u) {                                              \
    double h = 1.0 / n, *grid = malloc((n + 1) * sizeof *grid);                     \
    for (int i = 0; i <= n; i++) grid[i] = i * h;                                   \
    for (int d = 2; d <= 2 * n; d++) {                                              \
      _Pragma("omp parallel for schedule(dynamic, 4)")                              \
      for (int i = d > n ? d - n : 1; i <= (d > n ? n : d - 1); i++) {              \
        int j = d - i;                                                              \
        double x = grid[i], t = grid[j], sum = 0;                                   \
        for (int a = 0; a <= i; a++) {                                              \
          double z = grid[a], *row = u + (size_t)a * (n + 1), line = 0;             \
          for (int b = 1; b < j; b++) line += K(x, t, z, grid[b], row[b]);          \
          line += K(x, t, z, 0.0, row[0]) / 2;                                      \
          if (a < i) line += K(x, t, z, t, row[j]) / 2;                             \
          sum += a == 0 || a == i ? line / 2 : line;                                \
        }                                                                           \
        double known = 1 + h * h * sum, v = known;                                  \
        for (int k = 0; k < 6; k++) v = known + h * h / 4 * K(x, t, x, t, v);       \
        u[(size_t)i * (n + 1) + j] = v;                                             \
      }                                                                             \
    }                                                                               \
    free(grid);                                                                     \
  }
DIRECT(rational, RATIONAL)
DIRECT(urysohn, URYSOHN)

// K = -u^2 does not depend on the target, so running sums give O(n^2), on one thread.
static void goursat(int n, double *u) {
  double q = 0.25 / n / n, *sum = calloc(n + 1, sizeof *sum);
  for (int i = 1; i <= n; i++) {
    double *row = u + (size_t)i * (n + 1), *above = row - (n + 1), strip = 0;
    for (int j = 1; j <= n; j++) {
      strip -= q * (above[j - 1] * above[j - 1] + above[j] * above[j] + row[j - 1] * row[j - 1]);
      double known = 1 + sum[j] + strip, v = row[j - 1];
      for (int k = 0; k < 2; k++) v -= (v + q * v * v - known) / (1 + 2 * q * v);
      strip -= q * v * v;
      sum[j] += strip;
      row[j] = v;
    }
  }
  free(sum);
}

// K = cos(z) exp(s) u: differencing the equation over a cell leaves a three-point stencil.
static void signature(int n, double *u) {
  double q = 0.25 / n / n, *b = malloc((n + 1) * sizeof *b);
  for (int j = 0; j <= n; j++) b[j] = exp((double)j / n);
  for (int i = 1; i <= n; i++) {
    double *row = u + (size_t)i * (n + 1), *above = row - (n + 1);
    double a0 = q * cos((i - 1.0) / n), a1 = q * cos((double)i / n);
    for (int j = 1; j <= n; j++) {
      double scale = 1 / (1 - a1 * b[j]);
      double known = scale * ((1 + a0 * b[j]) * above[j] - (1 - a0 * b[j - 1]) * above[j - 1]);
      row[j] = known + scale * (1 + a1 * b[j - 1]) * row[j - 1];
    }
  }
  free(b);
}

int main(int argc, char **argv) {
  if (argc != 3) return fputs("usage: baseline rational|urysohn|goursat|signature STEPS\n", stderr), 2;
  int n = atoi(argv[2]);
  size_t size = (size_t)(n + 1) * (n + 1);
  double start = omp_get_wtime(), *u = malloc(size * sizeof *u);
  for (size_t i = 0; i < size; i++) u[i] = 1;
  if (!strcmp(argv[1], "rational")) rational(n, u);
  else if (!strcmp(argv[1], "urysohn")) urysohn(n, u);
  else if (!strcmp(argv[1], "signature")) signature(n, u);
  else goursat(n, u);
  printf("{\"value\": %.16g, \"seconds\": %.4f}\n", u[size - 1], omp_get_wtime() - start);
}
