// old_generators minstd|drand48 SEED SKIP COUNT
// Writes COUNT draws as raw doubles, as an old program would make them, after skipping SKIP.
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>

template <typename Draw> void write_draws(Draw draw, long skip, long count) {
    for (long k = 0; k < skip + count; k++) {
        const double value = draw();
        if (k >= skip) std::fwrite(&value, sizeof value, 1, stdout);
    }
}

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    const long seed = std::stol(argv[2]), skip = std::stol(argv[3]), count = std::stol(argv[4]);
    if (std::string(argv[1]) == "minstd") {
        std::minstd_rand0 engine(seed);
        write_draws([&] { return engine() / 2147483647.0; }, skip, count);
    } else {
        srand48(seed);
        write_draws(drand48, skip, count);
    }
}
