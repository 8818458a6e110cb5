/* Compiles a module of one kernel, and runs a launch a group at a time. */
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "driver.h"

static const Kernel *running;

int cuModuleLoadDataEx(const Kernel **module, const char *ptx, unsigned options, void *names, void *values) {
  static int modules;
  ENTER;
  if (injected_error("compile") != SUCCESS) return injected_error("compile");

  /* translate.py reads the PTX, and makes the library that the variable names. */
  char library[4096], command[256];
  snprintf(library, sizeof library, "%s/module-%d-%d.so", getenv("STAND_IN_FOLDER"), getpid(), ++modules);
  snprintf(command, sizeof command, "python3 \"$STAND_IN_SOURCE/translate.py\" \"$STAND_IN_FOLDER\"/module-%d-%d.so",
           getpid(), modules);
  FILE *translator = popen(command, "w");
  if (translator == NULL) return INVALID_PTX;
  fputs(ptx, translator);
  pclose(translator);

  void *loaded = dlopen(library, RTLD_NOW);
  unlink(library);
  *module = loaded == NULL ? NULL : dlsym(loaded, "kernel");
  return *module != NULL && (*module)->shared_bytes <= MOST_SHARED_BYTES ? SUCCESS : INVALID_PTX;
}

int cuModuleGetFunction(const Kernel **function, const Kernel *module, const char *name) {
  *function = module;
  return strcmp(name, module->name) == 0 ? SUCCESS : NOT_FOUND;
}

int cuModuleUnload(const Kernel *module) { return context_error(); }

static void stray(int line) { stop("a stray or misaligned access at line %d of %s\n", line, running->name); }

/* Each thread runs to its next barrier in turn, so one that reads what a later one has yet to write gets NaN. */
static void run_group(const Group *group, Thread *threads) {
  memset((void *)group->shared, 0xff, group->shared_bytes);
  do {
    for (unsigned t = 0; t < group->ntid; t++) {
      running->resume(group, &threads[t]);
      if (threads[t].barrier != threads[0].barrier) stop("the threads of %s part at a barrier\n", running->name);
    }
  } while (threads[0].barrier != 0);
}

void run_grid(const Kernel *kernel, unsigned groups, unsigned group_threads, const void *parameters) {
  static _Alignas(16) char shared[MOST_SHARED_BYTES];
  static Thread threads[MOST_GROUP_THREADS];
  char *registers = calloc(group_threads, kernel->register_bytes + 1);
  Group group = {&memory, (uint64_t)parameters, (uint64_t)shared, kernel->shared_bytes, group_threads, groups, 0, stray};
  Counts total = {0};
  uint64_t most_loads = 0;
  running = kernel;
  for (group.ctaid = 0; group.ctaid < groups; group.ctaid++) {
    for (unsigned t = 0; t < group_threads; t++) {
      threads[t] = (Thread){.tid = t, .registers = registers + t * kernel->register_bytes};
    }
    run_group(&group, threads);
    for (unsigned t = 0; t < group_threads; t++) {
      Counts own = threads[t].counts;
      most_loads = own.global_loads > most_loads ? own.global_loads : most_loads;
      total.global_bytes += own.global_bytes;
      total.doubles += own.doubles;
      total.singles += own.singles;
    }
  }
  free(registers);
  write_log("launch %s %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", kernel->name,
            (uint64_t)groups * group_threads, most_loads, total.global_bytes, total.doubles, total.singles);
}
