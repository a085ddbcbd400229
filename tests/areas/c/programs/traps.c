/* Turns traps on before main, as gfortran's -ffpe-trap does. It is both C and C++. */

#undef _GNU_SOURCE
#define _GNU_SOURCE
#include <fenv.h>

__attribute__((constructor)) static void trap(void) {
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
}
