/* Stands in for libraries that cannot be installed here. It is linked to OpenBLAS, which gives whatever it leaves out.
   One of the macros below chooses the library. */
#include <stddef.h>
#include <stdio.h>

#if defined(MKL)

void MKL_Get_Version_String(char *text, int capacity) {
    snprintf(text, (size_t)capacity, "Intel(R) oneAPI Math Kernel Library Version 2026.0-Product Build 1");
}

#elif defined(LOCKED_SERIAL)

int openblas_get_parallel(void) { return 0; }

const char *openblas_get_config(void) { return "OpenBLAS 0.3.28 USE_LOCKING SINGLE_THREADED"; }

#elif defined(WRONG_INVERSE)

/* Reports success and leaves the factor as it was. */
void dpotri_(char *triangle, int *size, double *a, int *stride, int *info, size_t length) { *info = 0; }

#elif defined(ACCELERATE)

static _Thread_local int threading;

int BLASGetThreading(void) { return threading; }

int BLASSetThreading(int model) {
    threading = model;
    return 0;
}

void dpotrf_(char *triangle, int *size, double *a, int *stride, int *info, size_t length);

/* Fails unless it is held to one thread and is given the lower triangle. */
void dpotrf$NEWLAPACK(char *triangle, int *size, double *a, int *stride, int *info) {
    if (threading == 1 && (*triangle == 'L' || *size == 1)) {
        dpotrf_(triangle, size, a, stride, info, 1);
    } else {
        *info = -1;
    }
}

#endif
