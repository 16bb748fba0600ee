// Prints one core's peak arithmetic, in GFLOP/s, and its memory bandwidth, in GB/s.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "dg/kernel/lanes.h"

enum { CHAINS = 12, ROUNDS = 2000000, TRIES = 20, ARRAY_BYTES = 128 << 20 };

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

// Enough independent multiply-adds to fill the pipelines.
static double arithmetic(void) {
    static volatile double seed = 0.5;
    const double factor = seed;
    Lanes sum[CHAINS];
    for (int k = 0; k < CHAINS; k++) sum[k] = (Lanes){0} + k * seed;
    const double start = seconds();
    for (int round = 0; round < ROUNDS; round++)
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) sum[k] = sum[k] * factor + factor;
    for (int k = 1; k < CHAINS; k++) sum[0] += sum[k];
    for (int lane = 0; lane < LANES; lane++) seed = 0.5 + 0 * sum[0][lane];
    return 2e-9 * LANES * CHAINS * ROUNDS / (seconds() - start);
}

// Two arrays are read and one of them is written.
static double bandwidth(double *restrict to, const double *restrict from) {
    const double start = seconds();
    for (size_t k = 0; k < ARRAY_BYTES / sizeof *to; k++) to[k] += from[k];
    __asm__ volatile("" : : "r"(to) : "memory");
    return 3e-9 * ARRAY_BYTES / (seconds() - start);
}

int main(void) {
    const size_t count = ARRAY_BYTES / sizeof(double);
    double *memory = malloc(2 * (size_t)ARRAY_BYTES), flops = 0, bytes = 0;
    if (!memory) return 1;
    for (size_t k = 0; k < 2 * count; k++) memory[k] = 1;
    for (int k = 0; k < TRIES; k++) {
        flops = dg2d_max(flops, arithmetic());
        bytes = dg2d_max(bytes, bandwidth(memory, memory + count));
    }
    printf("%.1f %.1f\n", flops, bytes);
    free(memory);
    return 0;
}
