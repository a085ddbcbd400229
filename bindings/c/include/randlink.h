// randlink: one reproducible random medium of any size, computed in your own process.
//
//     cc main.c $(pkg-config --cflags --libs randlink)
//
// Points count from 0, and tables lie row after row.
//
// A call that fails returns -1, NULL or NaN, and randlink_error() then says why. Its arrays may
// have been partly written. No call prints, aborts or handles a signal. The caller's
// floating-point mode changes no value, and no call trips its traps.
//
// A NULL pointer is a failure, except for an array of no elements. Any other pointer must be
// valid: a handle is not yet closed or freed, an array has the stated length, and an array that
// is written overlaps no other.
//
// Any number of threads may use a handle at once, until it is closed or freed. A scan takes
// `threads`, the most that it may use, the caller's among them. With 1, or 0 for the default, it
// starts none. The answer is the same for any number.

#ifndef RANDLINK_H
#define RANDLINK_H

// Generated from the Rust source by `make -C bindings/c header`. Do not edit.

#include <stdint.h>

// As `steps`: walk until the cycle is found, however long that takes.
#define RANDLINK_UNTIL_CYCLE -1

// Edges to count, copy and free, sorted by i and then j. An edge is a pair with i < j; in a map
// it is any ordered pair, the diagonal included.
typedef struct randlink_edges randlink_edges;

// An open medium.
typedef struct randlink_medium randlink_medium;

// The points that a walk visited, to count, copy and free.
typedef struct randlink_path randlink_path;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Opens the medium that a permalink names, such as "v1,link,n=1000000,seed=42".
// NULL on failure.
randlink_medium *randlink_open(const char *permalink);

// Closes a medium. NULL is allowed. Edges and paths that came from it stay valid.
void randlink_close(randlink_medium *medium);

// The number of points, which is below 2^32. -1 on failure.
int64_t randlink_n(const randlink_medium *medium);

// The number of coordinates that a point has: 0 unless the kind is points. -1 on failure.
int64_t randlink_dimension(const randlink_medium *medium);

// The permalink in its standard spelling, to record beside results. The text is the library's,
// and stays until the medium is closed. NULL on failure.
const char *randlink_permalink(const randlink_medium *medium);

// The distance from point i to point j. NaN on failure.
double randlink_distance(const randlink_medium *medium, int64_t i, int64_t j);

// Fills out[count] with row i, from column `first` on. 0 on success.
int randlink_row(const randlink_medium *medium,
                 int64_t i,
                 int64_t first,
                 int64_t count,
                 double *out);

// Fills out[count] with the distances of scattered pairs: out[p] is from i[p] to j[p].
// 0 on success.
int randlink_distances(const randlink_medium *medium,
                       const int64_t *i,
                       const int64_t *j,
                       int64_t count,
                       double *out);

// Fills out[count][dimension] with the coordinates of `count` points, from `first` on.
// Only a medium of kind points has them. 0 on success.
int randlink_points(const randlink_medium *medium, int64_t first, int64_t count, double *out);

// Fills indices[count][k] and distances[count][k] with the k nearest neighbours of `count`
// points, from `first` on, nearest first. A point is not its own neighbour, so k is from 1 to
// n - 1. 0 on success.
int randlink_neighbors(const randlink_medium *medium,
                       int64_t first,
                       int64_t count,
                       int64_t k,
                       int threads,
                       int64_t *indices,
                       double *distances);

// Walks from every start, as randlink_walk does, and fills transient[n], period[n] and
// attractor[n]. An attractor is the lowest start that ends in the same cycle. A walk that `steps`
// cuts short has -1 in all three. 0 on success.
int randlink_walks(const randlink_medium *medium,
                   int64_t memory,
                   int64_t steps,
                   int threads,
                   int64_t *transient,
                   int64_t *period,
                   int64_t *attractor);

// The edges shorter than `below` whose i is one of the `count` points from `first` on. For all
// of them, pass 0 and n. Spans that tile those share out both the edges and the work.
// NULL on failure.
randlink_edges *randlink_edges_below(const randlink_medium *medium,
                                     int64_t first,
                                     int64_t count,
                                     double below,
                                     int threads);

// The edges where j is among i's k nearest neighbours, or i among j's; in a map, the k smallest
// entries of each row. NULL on failure.
randlink_edges *randlink_edges_nearest(const randlink_medium *medium, int64_t k, int threads);

// How many edges there are, which may be 0. -1 on failure.
int64_t randlink_edges_count(const randlink_edges *edges);

// Fills i, j and distance, each of randlink_edges_count elements. 0 on success.
int randlink_edges_copy(const randlink_edges *edges, int64_t *i, int64_t *j, double *distance);

// Frees edges. NULL is allowed.
void randlink_edges_free(randlink_edges *edges);

// The deterministic tourist, who moves to the nearest point that is not among the last `memory`
// visited, the current one included. The path is the transient and one turn of the cycle; or, if
// `steps` moves do not find the cycle, all that was walked. `steps` may be RANDLINK_UNTIL_CYCLE.
// NULL on failure.
randlink_path *randlink_walk(const randlink_medium *medium,
                             int64_t start,
                             int64_t memory,
                             int64_t steps);

// The stochastic tourist, who moves to an allowed point with the weight
// exp(-distance / temperature). The path has `steps` + 1 points. Each `walk_seed` from 0 to
// 2^32 - 1 gives an independent one. NULL on failure.
randlink_path *randlink_walk_at_temperature(const randlink_medium *medium,
                                            int64_t start,
                                            int64_t memory,
                                            int64_t steps,
                                            double temperature,
                                            int64_t walk_seed);

// How many points the path has. -1 on failure.
int64_t randlink_path_count(const randlink_path *path);

// Fills `points`, of randlink_path_count elements. 0 on success.
int randlink_path_copy(const randlink_path *path, int64_t *points);

// Sets *transient to the number of points before the cycle and *period to the number in one turn
// of it, or both to -1 if no cycle was found. 0 on success.
int randlink_path_cycle(const randlink_path *path, int64_t *transient, int64_t *period);

// Frees a path. NULL is allowed.
void randlink_path_free(randlink_path *path);

// Sets the most bytes that this process keeps to make rows faster: 512 MiB by default, taken only
// as rows need it, and freed when no medium is open. It holds for all media, open ones too, and
// changes no value. 0 keeps nothing. 0 on success.
int randlink_set_cache_size(int64_t bytes);

// The most bytes that the seed cache may hold.
int64_t randlink_cache_size(void);

// The bytes that the seed cache holds now.
int64_t randlink_cache_used(void);

// Why this thread's last failed call failed, in UTF-8; empty if none has. Never NULL.
// The text is the library's, and stays until this thread's next failure.
const char *randlink_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RANDLINK_H */
