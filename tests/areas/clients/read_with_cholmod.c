/* Prints the entries of the Matrix Market file on standard input, as CHOLMOD reads them. */
#include <suitesparse/cholmod.h>

int main(void) {
    cholmod_common common;
    cholmod_start(&common);
    cholmod_triplet *graph = cholmod_read_triplet(stdin, &common);
    if (!graph)
        return 1;
    for (size_t k = 0; k < graph->nnz; k++)
        printf("%d %d %.17g\n", ((int *)graph->i)[k], ((int *)graph->j)[k], ((double *)graph->x)[k]);
}
