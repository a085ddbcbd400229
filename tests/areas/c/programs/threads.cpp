// Prints the matrix of the medium argv[1], which OpenMP threads share. Meanwhile each thread fails
// in its own way, and must read its own message.

#include <cmath>
#include <cstdio>
#include <memory>
#include <randlink.h>
#include <string>
#include <vector>

int main(int, char **argv) {
    std::unique_ptr<randlink_medium, decltype(&randlink_close)> medium(randlink_open(argv[1]),
                                                                       randlink_close);
    const int64_t n = randlink_n(medium.get());
    std::vector<double> matrix(n * n);
    int faults = 0;
#pragma omp parallel for num_threads(4) schedule(static, 1) reduction(+ : faults)
    for (int64_t i = 0; i < n; i++) {
        faults += !std::isnan(randlink_distance(medium.get(), 0, 1000000 + i));
        faults += randlink_set_cache_size(i % 2 << 20) != 0;
        faults += randlink_row(medium.get(), i, 0, n, &matrix[i * n]) != 0;
        faults += randlink_distance(medium.get(), i, 0) != matrix[i * n];
        const std::string message = randlink_error();
        faults += message.find(std::to_string(1000000 + i)) == std::string::npos;
    }
    std::printf("matrix");
    for (double distance : matrix)
        std::printf(" %.17g", distance);
    return faults != 0;
}
