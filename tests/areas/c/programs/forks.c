/* Forks argv[1] times while other threads open media and resize the cache. Each child does the same
 * once, and an alarm ends it if it hangs. Prints how many children succeeded, up to the first that
 * did not. */

#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <randlink.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int use_a_medium(void) {
    double row[600];
    randlink_medium *medium = randlink_open("v1,link,n=600,seed=42");
    int failed = randlink_row(medium, 599, 0, 600, row);
    failed |= row[7] != randlink_distance(medium, 7, 599);
    failed |= randlink_set_cache_size(randlink_cache_size()) || randlink_cache_used() < 0;
    randlink_close(medium);
    return failed;
}

static void *keep_using(void *unused) {
    while (!use_a_medium()) {
    }
    exit(1);
    return unused;
}

int main(int argc, char **argv) {
    pthread_t thread;
    int children = 0, status = 0;
    if (argc != 2 || pthread_create(&thread, NULL, keep_using, NULL) ||
        pthread_create(&thread, NULL, keep_using, NULL))
        return 1;
    for (; children < atoi(argv[1]); children++) {
        if (fork() == 0) {
            alarm(30);
            _exit(use_a_medium());
        }
        if (wait(&status) < 0 || status != 0)
            break;
    }
    printf("children %d\n", children);
    return 0;
}
