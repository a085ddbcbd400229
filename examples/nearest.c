/* Prints a point's nearest neighbour, the distance to it, and the sum of the point's row.
 *
 *     cc examples/nearest.c examples/fetch_row.c -lcurl -o nearest
 *     ./nearest http://127.0.0.1:8080/models/v1,link,n=1000000,seed=42 1000000 7
 */

#include "fetch_row.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static bool parse(const char *text, int64_t *number) {
    char *end;
    *number = strtoll(text, &end, 10);
    return end != text && *end == '\0';
}

int main(int argc, char **argv) {
    int64_t n, i;
    if (argc != 4 || !parse(argv[2], &n) || !parse(argv[3], &i) || i < 0 || i >= n) {
        fputs("usage: nearest MODEL_URL N I, with I from 0 to N - 1\n", stderr);
        return 2;
    }
    double *row = calloc((size_t)n, sizeof *row);
    if (!row) {
        perror("nearest");
        return 1;
    }
    if (!fetch_row(argv[1], i, row, n)) {
        free(row);
        return 1;
    }

    int64_t nearest = i == 0 ? 1 : 0;
    double sum = 0;
    for (int64_t j = 0; j < n; j++) {
        if (j != i && row[j] < row[nearest])
            nearest = j;
        sum += row[j];
    }
    printf("%" PRId64 " %.17g %.17g\n", nearest, row[nearest], sum);
    free(row);
    return 0;
}
