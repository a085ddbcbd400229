/* Prints an answer to every question about the medium argv[1], on argv[2] threads. */

#include <randlink.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(worked) ((worked) ? (void)0 : (fputs(randlink_error(), stderr), exit(1)))
#define SHOW(name, values, count)                                                                  \
    do {                                                                                           \
        printf("%s", name);                                                                        \
        for (int64_t at = 0; at < (count); at++)                                                   \
            printf(" %.17g", (double)(values)[at]);                                                \
        puts("");                                                                                  \
    } while (0)

static void show_edges(const char *name, randlink_edges *edges) {
    CHECK(edges);
    int64_t count = randlink_edges_count(edges);
    int64_t *ends = malloc(2 * count * sizeof *ends);
    double *distance = malloc(count * sizeof *distance);
    CHECK(randlink_edges_copy(edges, ends, ends + count, distance) == 0);
    randlink_edges_free(edges);
    SHOW(name, ends, 2 * count);
    printf("%s", name);
    SHOW("_distances", distance, count);
    free(ends);
    free(distance);
}

static void show_path(const char *name, randlink_path *path) {
    CHECK(path);
    int64_t count = randlink_path_count(path), cycle[2];
    int64_t *points = malloc(count * sizeof *points);
    CHECK(randlink_path_copy(path, points) == 0);
    CHECK(randlink_path_cycle(path, &cycle[0], &cycle[1]) == 0);
    randlink_path_free(path);
    SHOW(name, points, count);
    printf("%s", name);
    SHOW("_cycle", cycle, 2);
    free(points);
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    randlink_medium *medium = randlink_open(argv[1]);
    CHECK(medium);
    int threads = atoi(argv[2]);
    int64_t n = randlink_n(medium), dimension = randlink_dimension(medium);
    int64_t *whole = malloc(3 * n * sizeof *whole);
    double *real = malloc(3 * n * sizeof *real);

    int64_t size[] = {n, dimension};
    SHOW("size", size, 2);
    printf("distance %.17g\n", randlink_distance(medium, 3, 4));
    CHECK(randlink_row(medium, 7, 0, n, real) == 0);
    SHOW("row", real, n);
    CHECK(randlink_row(medium, 7, 5, 4, real) == 0);
    SHOW("row_part", real, 4);
    int64_t i[] = {0, n - 1, 2}, j[] = {n - 1, 1, 2};
    CHECK(randlink_distances(medium, i, j, 3, real) == 0);
    SHOW("pairs", real, 3);
    if (dimension) {
        CHECK(randlink_points(medium, 0, n, real) == 0);
        SHOW("points", real, n * dimension);
        CHECK(randlink_points(medium, 5, 4, real) == 0);
        SHOW("points_part", real, 4 * dimension);
    }

    CHECK(randlink_neighbors(medium, 0, n, 3, threads, whole, real) == 0);
    SHOW("neighbors", whole, 3 * n);
    SHOW("neighbors_distances", real, 3 * n);
    CHECK(randlink_neighbors(medium, 5, 4, 3, threads, whole, real) == 0);
    SHOW("neighbors_part", whole, 3 * 4);

    show_edges("below", randlink_edges_below(medium, 0, n, 0.125, threads));
    show_edges("below_part", randlink_edges_below(medium, 5, 4, 0.125, threads));
    show_edges("no_edges", randlink_edges_below(medium, 0, 0, 0.125, threads));
    show_edges("nearest", randlink_edges_nearest(medium, 2, threads));

    show_path("walk", randlink_walk(medium, 7, 2, RANDLINK_UNTIL_CYCLE));
    show_path("cut_walk", randlink_walk(medium, 7, 2, 2));
    show_path("warm_walk", randlink_walk_at_temperature(medium, 7, 2, 9, 0.25, 4000000000));
    int64_t *period = whole + n, *attractor = whole + 2 * n;
    CHECK(randlink_walks(medium, 2, RANDLINK_UNTIL_CYCLE, threads, whole, period, attractor) == 0);
    SHOW("walks", whole, 3 * n);
    CHECK(randlink_walks(medium, 1, 3, threads, whole, period, attractor) == 0);
    SHOW("cut_walks", whole, 3 * n);

    free(whole);
    free(real);
    randlink_close(medium);
    return 0;
}
