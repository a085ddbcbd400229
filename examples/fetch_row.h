#ifndef FETCH_ROW_H
#define FETCH_ROW_H

#include <stdbool.h>
#include <stdint.h>

/* Fills `row` with all `n` distances from point `i`, counted from 0, of the model at URL `model`.
 * Returns false, with the cause on stderr, unless exactly that many arrive.
 * Calls share one kept-alive connection, so make them from one thread.
 * A token, if the server wants one, goes in RANDLINK_TOKEN. */
bool fetch_row(const char *model, int64_t i, double *row, int64_t n);

#endif
