/* Asks for large answers with at most 64 MiB to spare, and prints why each fails. */

#define _POSIX_C_SOURCE 200809L
#include <randlink.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum { N = 8000000 };

static void show(int failed) { puts(failed ? randlink_error() : "worked"); }

int main(void) {
    randlink_medium *link = randlink_open("v1,link,n=8000000,seed=42");
    randlink_medium *plane = randlink_open("v1,points,n=8000000,seed=42,dimension=2");
    int64_t *whole = malloc(3 * sizeof *whole * N);
    double *real = malloc(sizeof *real * N);
    struct rlimit limit;
    limit.rlim_cur = limit.rlim_max = 4 * sizeof *real * N + (64 << 20);
    if (!whole || !real || setrlimit(RLIMIT_AS, &limit) != 0)
        return 1;

    for (int turn = 0; turn < 2; turn++) {
        randlink_medium *medium = turn ? plane : link;
        show(randlink_neighbors(medium, 0, N, 1, 2, whole, real));
        show(randlink_walks(medium, 2, 9, 2, whole, whole + N, whole + 2 * N));
        show(!randlink_edges_below(medium, 0, N, 0.5, 2));
        show(!randlink_edges_nearest(medium, 50, 2));
        /* The cache would hold 128 MB for this row, which needs none of it. */
        show(randlink_row(medium, N - 1, 0, N, real));
    }
    return 0;
}
