// Small dense matrices, row-major, for set-up work.
#pragma once

// c[m][n] = a[m][k] b[k][n]
void dense_multiply(int m, int k, int n, const double *a, const double *b, double *c);

// In place. Fails on a singular matrix.
int dense_invert(int n, double *a);
