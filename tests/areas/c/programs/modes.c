/* Answers questions about the medium argv[1] in each floating-point mode, and prints the modes in
 * which a bit differs from the default's, or which a call did not leave as they were. */

#define _GNU_SOURCE
#include <fenv.h>
#include <randlink.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(worked) ((worked) ? (void)0 : (fputs(randlink_error(), stderr), exit(1)))

enum { N = 3000, K = 3 };

typedef struct {
    char permalink[400], refusal[400];
    double distance[N], row[N], pairs[N], points[2 * N], nearest[K * N], lengths[K * N];
    int64_t neighbors[K * N], ends[2][K * N], walks[3][N], path[10], edges_below;
} answers;

static void answer(const char *permalink, answers *found) {
    memset(found, 0, sizeof *found);
    randlink_medium *m = randlink_open(permalink);
    CHECK(m && randlink_n(m) == N);
    strcpy(found->permalink, randlink_permalink(m));
    CHECK(randlink_row(m, N - 1, 0, N, found->row) == 0);
    CHECK(!randlink_dimension(m) || randlink_points(m, 0, N, found->points) == 0);
    CHECK(randlink_neighbors(m, 0, N, K, 2, found->neighbors, found->nearest) == 0);
    CHECK(randlink_distances(m, found->neighbors, found->neighbors + N, N, found->pairs) == 0);
    CHECK(randlink_walks(m, 2, 50, 2, found->walks[0], found->walks[1], found->walks[2]) == 0);
    randlink_edges *edges = randlink_edges_nearest(m, K, 2);
    CHECK(randlink_edges_copy(edges, found->ends[0], found->ends[1], found->lengths) == 0);
    randlink_edges_free(edges);
    CHECK(edges = randlink_edges_below(m, 0, N, found->nearest[K - 1], 2));
    found->edges_below = randlink_edges_count(edges);
    randlink_edges_free(edges);
    randlink_path *path = randlink_walk_at_temperature(m, 0, 1, 9, 1e-3, 0);
    CHECK(randlink_path_copy(path, found->path) == 0);
    randlink_path_free(path);
    CHECK(!randlink_walk_at_temperature(m, 0, 1, 9, -1e-310, 0));
    strcpy(found->refusal, randlink_error());
    if (fetestexcept(FE_ALL_EXCEPT))
        puts("a flag was raised");
    for (int j = 0; j < N; j++)
        found->distance[j] = randlink_distance(m, 7, j);
    randlink_close(m);
}

int main(int argc, char **argv) {
    static answers expected, found;
    const int rounding[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    /* Linked with -Ofast, a program starts in a mode that flushes subnormal numbers to zero. */
    fenv_t at_start;
    fedisableexcept(FE_ALL_EXCEPT);
    CHECK(argc == 2 && fegetenv(&at_start) == 0 && fesetenv(FE_DFL_ENV) == 0);
    answer(argv[1], &expected);

    for (int mode = 0; mode < 5; mode++) {
        fesetenv(&at_start);
        fesetround(rounding[mode]);
        feclearexcept(FE_ALL_EXCEPT);
        if (mode == 4)
            feenableexcept(FE_ALL_EXCEPT);
        fenv_t before, after;
        fegetenv(&before);
        answer(argv[1], &found);
        feclearexcept(FE_ALL_EXCEPT);
        fegetenv(&after);
        fesetenv(FE_DFL_ENV);
        if (memcmp(&found, &expected, sizeof found))
            printf("mode %d changed an answer\n", mode);
        if (memcmp(&before, &after, sizeof before))
            printf("mode %d was not given back\n", mode);
    }
    printf("%.17g\n", found.distance[8]);
    return 0;
}
