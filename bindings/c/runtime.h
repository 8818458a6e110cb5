/* What mrlfast.c, and R's glue that is compiled with it, need of runtime.c. It is no part of the interface. */
#ifndef MRLFAST_RUNTIME_H
#define MRLFAST_RUNTIME_H

#include <stdint.h>

#ifndef _WIN32
#pragma GCC visibility push(hidden)
#endif

/* Names the engine's folder before the first call, if it is not the one that holds this library. The name is UTF-8 on
 * Windows, and in the system's own encoding elsewhere. */
void mrlfast_runtime_locate(const char *folder);

/* Passes a call on to MrlFast.Native, which it starts the first time. Returns a status, and writes why it is not 0. */
int mrlfast_runtime_call(const char *function, const int64_t *arguments, char *message, int capacity);

#ifndef _WIN32
#pragma GCC visibility pop
#endif

#endif
