/* Prints values at indices past 2^31. It is both C and C++. */

#include <randlink.h>
#include <stdio.h>

int main(void) {
    randlink_medium *link = randlink_open("v1,link,n=4294967295,seed=42");
    randlink_medium *plane = randlink_open("v1,points,n=4294967295,seed=42,dimension=2");
    int64_t i[] = {3000000000, 4294967294}, j[] = {4000000000, 2147483648}, ends[2][64];
    double row[3], pairs[2], point[2], lengths[64];
    randlink_edges *edges = randlink_edges_below(link, 4294967290, 5, 0.5, 1);
    if (randlink_row(link, i[0], i[0] - 1, 3, row) || randlink_distances(link, i, j, 2, pairs) ||
        randlink_points(plane, i[0], 1, point) ||
        randlink_edges_copy(edges, ends[0], ends[1], lengths))
        return fputs(randlink_error(), stderr), 1;

    printf("n %.17g\n", (double)randlink_n(link));
    printf("distance %.17g\n", randlink_distance(link, i[0], j[0]));
    printf("row %.17g %.17g %.17g\n", row[0], row[1], row[2]);
    printf("pairs %.17g %.17g\n", pairs[0], pairs[1]);
    printf("point %.17g %.17g\n", point[0], point[1]);
    printf("edge %.17g %.17g\n", (double)ends[0][0], (double)ends[1][0]);
    randlink_edges_free(edges);
    randlink_close(link);
    randlink_close(plane);
    return 0;
}
