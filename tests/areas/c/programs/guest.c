/* Prints what the library does to its process, on scans with argv[1] threads. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <randlink.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 20000 };
static int started, refusing;

/* The library's calls come here first. With argv[2] they are refused, as under a low ulimit -u. */
int pthread_create(pthread_t *id, const pthread_attr_t *how, void *(*work)(void *), void *with) {
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&create = dlsym(RTLD_NEXT, "pthread_create");
    started++;
    return refusing ? EAGAIN : create(id, how, work, with);
}

static int handled_signals(void) {
    int handled = 0;
    struct sigaction action;
    for (int number = 1; number < NSIG; number++)
        handled += sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
                   (action.sa_handler != SIG_IGN || number == SIGPIPE);
    return handled;
}

int main(int argc, char **argv) {
    static int64_t a[N], b[N], c[N];
    static double x[N];
    int threads = atoi(argv[1]);
    refusing = argc > 2;
    randlink_medium *medium = randlink_open("v1,link,n=20000,seed=42");

    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    printf("cores %d\n", CPU_COUNT(&cores));
    printf("default %ld %ld\n", (long)randlink_cache_size(), (long)randlink_cache_used());
    int failed = randlink_row(medium, N - 1, 0, N, x);
    printf("after_a_row %ld\n", (long)randlink_cache_used());
    failed |= randlink_set_cache_size(100000) | randlink_row(medium, N - 1, 0, N, x);
    printf("limited %ld %ld\n", (long)randlink_cache_size(), (long)randlink_cache_used());
    printf("entry %.17g\n", x[12345]);

    failed |= randlink_neighbors(medium, 0, N, 1, threads, a, x);
    printf("nearest %ld\n", (long)a[N - 1]);
    failed |= randlink_walks(medium, 1, RANDLINK_UNTIL_CYCLE, threads, a, b, c);
    randlink_edges_free(randlink_edges_below(medium, 0, N, 1e-4, threads));
    randlink_path_free(randlink_walk(medium, 0, 2, RANDLINK_UNTIL_CYCLE));
    printf("threads %d\nhandlers %d\n", started, handled_signals());
    randlink_set_cache_size(1 << 20);
    failed |= randlink_row(medium, N - 1, 0, N, x);
    printf("closing %ld", (long)randlink_cache_used());
    randlink_close(medium);
    printf(" %ld\n", (long)randlink_cache_used());
    return failed || *randlink_error();
}
