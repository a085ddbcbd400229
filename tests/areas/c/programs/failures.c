/* Makes each bad call, and prints those that do not fail with the words expected. */

#include <math.h>
#include <randlink.h>
#include <stdio.h>
#include <string.h>

static int faults;

static void expect(int failed, const char *call, const char *words) {
    if (!failed || !strstr(randlink_error(), words))
        faults += printf("%s %s: %s\n", call, failed ? "said" : "worked", randlink_error()) > 0;
    randlink_set_cache_size(-7); /* So that no call passes on the message of the one before. */
}

#define FAILS(call, words) expect((call) == -1, #call, words)
#define IS_NULL(call, words) expect((call) == NULL, #call, words)
#define IS_NAN(call, words) expect(isnan(call), #call, words)
#define HOLDS(claim) (faults += !(claim) && puts(#claim))

int main(void) {
    HOLDS(strcmp(randlink_error(), "") == 0);
    IS_NULL(randlink_open(NULL), "permalink is NULL");
    IS_NULL(randlink_open("v1,link,n=5,seed=\xff"), "not UTF-8");
    IS_NULL(randlink_open(""), "a permalink looks like");
    IS_NULL(randlink_open("glass"), "a permalink looks like");
    IS_NULL(randlink_open("v1,link,n=1,seed=1"), "n must");
    static char essay[100000] = "v1,link,n=5,seed=1,distribution=";
    memset(essay + strlen(essay), 'x', 90000);
    IS_NULL(randlink_open(essay), "distribution must");

    randlink_medium *m = randlink_open("v1,link,n=5,seed=42");
    randlink_medium *huge = randlink_open("v1,link,n=4294967295,seed=42");
    randlink_medium *plane = randlink_open("v1,points,n=5,seed=42,dimension=2");
    double x[25];
    int64_t a[25] = {0, 5}, b[25] = {0, -3}, c[25] = {0, 1};

    FAILS(randlink_n(NULL), "medium is NULL");
    FAILS(randlink_dimension(NULL), "medium is NULL");
    IS_NULL(randlink_permalink(NULL), "medium is NULL");

    IS_NAN(randlink_distance(NULL, 0, 1), "medium is NULL");
    IS_NAN(randlink_distance(m, -1, 1), "i must be 0 or more, not -1");
    IS_NAN(randlink_distance(m, 0, INT64_MIN), "j must be 0 or more");
    IS_NAN(randlink_distance(m, 5, 5), "indices start at 0");
    IS_NAN(randlink_distance(m, 0, 4294967297), "index 4294967297 is out of range");

    FAILS(randlink_row(NULL, 0, 0, 5, x), "medium is NULL");
    FAILS(randlink_row(m, 0, 0, 5, NULL), "out is NULL");
    FAILS(randlink_row(m, 0, 0, 5, (double *)((uintptr_t)x + 1)), "out is not aligned");
    FAILS(randlink_row(m, -1, 0, 5, x), "i must be 0 or more");
    FAILS(randlink_row(m, 5, 0, 0, x), "index 5");
    FAILS(randlink_row(m, 0, -1, 5, x), "first must be 0 or more");
    FAILS(randlink_row(m, 0, 0, -1, x), "count must be 0 or more");
    FAILS(randlink_row(m, 0, 1, 5, x), "1:6");
    FAILS(randlink_row(m, 0, INT64_MAX, INT64_MAX, x), "0:5");
    HOLDS(randlink_row(m, 0, 5, 0, NULL) == 0);

    FAILS(randlink_distances(NULL, c, c, 2, x), "medium is NULL");
    FAILS(randlink_distances(m, NULL, c, 2, x), "i is NULL");
    FAILS(randlink_distances(m, c, NULL, 2, x), "j is NULL");
    FAILS(randlink_distances(m, c, c, 2, NULL), "out is NULL");
    FAILS(randlink_distances(m, a, c, 2, x), "index 5");
    FAILS(randlink_distances(m, c, b, 2, x), "must be 0 or more, not -3");
    FAILS(randlink_distances(m, c, c, -2, x), "count must be 0 or more");
    FAILS(randlink_distances(m, c, c, INT64_C(1) << 61, x), "count is too large");
    HOLDS(randlink_distances(m, NULL, NULL, 0, NULL) == 0);

    FAILS(randlink_points(NULL, 0, 5, x), "medium is NULL");
    FAILS(randlink_points(m, 0, 5, x), "kind points");
    FAILS(randlink_points(plane, 0, 5, NULL), "out is NULL");
    FAILS(randlink_points(plane, 0, INT64_MAX, x), "0:5");

    FAILS(randlink_neighbors(NULL, 0, 5, 1, 1, a, x), "medium is NULL");
    FAILS(randlink_neighbors(m, 0, 5, 1, 1, NULL, x), "indices is NULL");
    FAILS(randlink_neighbors(m, 0, 5, 1, 1, a, NULL), "distances is NULL");
    FAILS(randlink_neighbors(m, 3, 5, 1, 1, a, x), "3:8");
    FAILS(randlink_neighbors(m, 0, 5, 0, 1, a, x), "k must");
    FAILS(randlink_neighbors(m, 0, 5, 5, 1, a, x), "k must");
    FAILS(randlink_neighbors(m, 0, 5, 1, -1, a, x), "threads must be 0 or more");
    FAILS(randlink_neighbors(huge, 0, 4294967295, 4294967294, 1, a, x), "too large");
    FAILS(randlink_neighbors(huge, 0, 4294967295, 10000000, 1, a, x), "memory");
    HOLDS(randlink_neighbors(m, 2, 0, 1, 1, NULL, NULL) == 0);
    HOLDS(randlink_neighbors(m, 0, 5, 1, INT32_MAX, a, x) == 0);

    FAILS(randlink_walks(NULL, 1, 9, 1, a, b, c), "medium is NULL");
    FAILS(randlink_walks(m, 1, 9, 1, NULL, b, c), "transient is NULL");
    FAILS(randlink_walks(m, 1, 9, 1, a, NULL, c), "period is NULL");
    FAILS(randlink_walks(m, 1, 9, 1, a, b, NULL), "attractor is NULL");
    FAILS(randlink_walks(m, 5, 9, 1, a, b, c), "memory must");
    FAILS(randlink_walks(m, 1, -2, 1, a, b, c), "steps must");

    IS_NULL(randlink_edges_below(NULL, 0, 5, 0.5, 1), "medium is NULL");
    IS_NULL(randlink_edges_below(m, 0, 6, 0.5, 1), "0:6");
    IS_NULL(randlink_edges_below(m, 0, 5, 0, 1), "below must");
    IS_NULL(randlink_edges_below(m, 0, 5, NAN, 1), "below must");
    IS_NULL(randlink_edges_below(m, 0, 5, INFINITY, 1), "below must");
    IS_NULL(randlink_edges_below(huge, 0, 4294967295, 0.5, 1), "memory");
    IS_NULL(randlink_edges_nearest(NULL, 1, 1), "medium is NULL");
    IS_NULL(randlink_edges_nearest(m, -1, 1), "k must");
    IS_NULL(randlink_edges_nearest(m, 5, 1), "k must");
    IS_NULL(randlink_edges_nearest(huge, 4294967294, 1), "memory");

    IS_NULL(randlink_walk(NULL, 0, 1, 9), "medium is NULL");
    IS_NULL(randlink_walk(m, -1, 1, 9), "start must be 0 or more");
    IS_NULL(randlink_walk(m, 4294967296, 1, 9), "out of range");
    IS_NULL(randlink_walk(m, 0, -1, 9), "memory must");
    IS_NULL(randlink_walk(m, 0, 1, -2), "steps must");
    IS_NULL(randlink_walk_at_temperature(m, 0, 1, RANDLINK_UNTIL_CYCLE, 1, 0), "steps");
    IS_NULL(randlink_walk_at_temperature(m, 0, 1, 9, 0, 0), "temperature must");
    IS_NULL(randlink_walk_at_temperature(m, 0, 1, 9, NAN, 0), "temperature must");
    IS_NULL(randlink_walk_at_temperature(m, 0, 1, 9, 1, 4294967296), "walk_seed must");
    IS_NULL(randlink_walk_at_temperature(m, 0, 1, INT64_MAX, 1, 0), "memory");

    randlink_edges *edges = randlink_edges_nearest(m, 1, 0);
    randlink_path *path = randlink_walk(m, 0, 1, INT64_MAX);
    randlink_close(m);
    HOLDS(randlink_edges_copy(edges, a, b, x) == 0 && randlink_path_copy(path, a) == 0);
    FAILS(randlink_edges_count(NULL), "edges is NULL");
    FAILS(randlink_edges_copy(NULL, a, b, x), "edges is NULL");
    FAILS(randlink_edges_copy(edges, NULL, b, x), "i is NULL");
    FAILS(randlink_edges_copy(edges, a, NULL, x), "j is NULL");
    FAILS(randlink_edges_copy(edges, a, b, NULL), "distance is NULL");
    FAILS(randlink_path_count(NULL), "path is NULL");
    FAILS(randlink_path_copy(NULL, a), "path is NULL");
    FAILS(randlink_path_copy(path, NULL), "points is NULL");
    FAILS(randlink_path_cycle(NULL, a, b), "path is NULL");
    FAILS(randlink_path_cycle(path, a, NULL), "period is NULL");
    FAILS(randlink_set_cache_size(-1), "bytes must be 0 or more, not -1");
    HOLDS(randlink_set_cache_size(INT64_MAX) == 0 && randlink_row(huge, 9, 0, 25, x) == 0);

    randlink_edges_free(edges);
    randlink_path_free(path);
    randlink_close(huge);
    randlink_close(plane);
    randlink_close(NULL);
    randlink_edges_free(NULL);
    randlink_path_free(NULL);
    printf("%d faults\n", faults);
    return 0;
}
