/* A thread loads the library argv[1], scans a medium, unloads the library and ends. */

#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <pthread.h>
#include <randlink.h>
#include <stdio.h>

static void *visit(void *path) {
    randlink_medium *(*open_medium)(const char *);
    int (*neighbors)(const randlink_medium *, int64_t, int64_t, int64_t, int, int64_t *, double *);
    void (*close_medium)(randlink_medium *);
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        return puts(dlerror()), NULL;
    *(void **)&open_medium = dlsym(library, "randlink_open");
    *(void **)&neighbors = dlsym(library, "randlink_neighbors");
    *(void **)&close_medium = dlsym(library, "randlink_close");

    int64_t nearest = -1;
    double distance;
    randlink_medium *medium = open_medium("v1,link,n=70,seed=42");
    neighbors(medium, 0, 1, 1, 2, &nearest, &distance);
    close_medium(medium);
    dlclose(library);
    printf("nearest %d\n", (int)nearest);
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t thread;
    return argc != 2 || pthread_create(&thread, NULL, visit, argv[1]) || pthread_join(thread, NULL);
}
