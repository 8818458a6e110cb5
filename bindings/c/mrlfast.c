/* Starts the private .NET runtime that lies beside this library, and passes each call on to MrlFast.Native. */
#define _GNU_SOURCE
#include "mrlfast.h"

#include <coreclr_delegates.h>
#include <dlfcn.h>
#include <hostfxr.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MESSAGE_SIZE = 4096, PATH_SIZE = PATH_MAX + 128 };

static int (*engine)(const char *function, const int64_t *arguments, char *message, int capacity);
static const char *start_failure = "its folder cannot be found";
static pthread_once_t started = PTHREAD_ONCE_INIT;
static _Atomic pid_t owner;
static _Thread_local char last_error[MESSAGE_SIZE];

static void load_runtime(void) {
    Dl_info self;
    char folder[PATH_MAX], root[PATH_SIZE], path[PATH_SIZE];
    if (!dladdr(&engine, &self) || !realpath(self.dli_fname, folder)) return;
    *strrchr(folder, '/') = '\0';

    start_failure = "the runtime beside it cannot be loaded";
    snprintf(root, sizeof root, "%s/dotnet", folder);
    snprintf(path, sizeof path, "%s/dotnet/libhostfxr.so", folder);
    void *host = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!host) return;
    hostfxr_initialize_for_runtime_config_fn initialize = dlsym(host, "hostfxr_initialize_for_runtime_config");
    hostfxr_get_runtime_delegate_fn get_delegate = dlsym(host, "hostfxr_get_runtime_delegate");
    struct hostfxr_initialize_parameters parameters = {sizeof parameters, NULL, root};
    hostfxr_handle context = NULL;
    void *load = NULL, *entry = NULL;
    snprintf(path, sizeof path, "%s/managed/MrlFast.Native.runtimeconfig.json", folder);
    if (initialize(path, &parameters, &context) < 0 || get_delegate(context, hdt_load_assembly_and_get_function_pointer, &load) != 0) return;

    start_failure = "MrlFast.Native.dll cannot be loaded";
    snprintf(path, sizeof path, "%s/managed/MrlFast.Native.dll", folder);
    ((load_assembly_and_get_function_pointer_fn)load)(path, "MrlFast.Native.Boundary, MrlFast.Native", "Call", UNMANAGEDCALLERSONLY_METHOD, NULL, &entry);
    engine = entry;
}

/* These signals stay the host's. The runtime's own handler would pass a forked child's SIGTERM on to the parent. */
static void start(void) {
    const int signals[] = {SIGINT, SIGQUIT, SIGTERM};
    struct sigaction handlers[3];
    owner = getpid();
    for (int k = 0; k < 3; k++) sigaction(signals[k], NULL, &handlers[k]);
    load_runtime();
    for (int k = 0; k < 3; k++) sigaction(signals[k], &handlers[k], NULL);
}

static int call(const char *function, const int64_t *arguments) {
    /* A forked child has none of the runtime's threads, and would hang on the first lock that one of them held. */
    if (owner != 0 && owner != getpid()) {
        snprintf(last_error, sizeof last_error,
                 "MrlFast cannot run in a process that was forked after its first use. Start workers afresh: "
                 "with the 'spawn' method in Python, or parallel::makeCluster in R.");
        return MRLFAST_FAILED;
    }

    pthread_once(&started, start);
    if (!engine) {
        snprintf(last_error, sizeof last_error, "The MrlFast engine did not start: %s. Install the package again.", start_failure);
        return MRLFAST_FAILED;
    }

    last_error[0] = '\0';
    return engine(function, arguments, last_error, MESSAGE_SIZE);
}

#define FORWARD(...) return call(__func__, (const int64_t[]){__VA_ARGS__})
#define P(pointer) (int64_t)(intptr_t)(pointer)

int mrlfast_api_version(void) { return MRLFAST_API_VERSION; }

const char *mrlfast_last_error(void) { return last_error; }

int mrlfast_free(mrlfast_handle handle) { FORWARD(handle); }

int mrlfast_table_create(mrlfast_handle *table) { FORWARD(P(table)); }

int mrlfast_table_add_numbers(mrlfast_handle table, const char *name, const double *values, int64_t length) { FORWARD(table, P(name), P(values), length); }

int mrlfast_table_add_integers(mrlfast_handle table, const char *name, const int32_t *values, int64_t length) { FORWARD(table, P(name), P(values), length); }

int mrlfast_table_add_factor(mrlfast_handle table, const char *name, const int32_t *codes, int64_t length,
                             const char *const *levels, int64_t level_count, int32_t first_code) {
    FORWARD(table, P(name), P(codes), length, P(levels), level_count, first_code);
}

int mrlfast_table_open(const char *path, mrlfast_handle *table) { FORWARD(P(path), P(table)); }

int mrlfast_fit(mrlfast_handle cohort, const char *options, mrlfast_progress progress, void *context, mrlfast_handle *model) {
    FORWARD(cohort, P(options), P(progress), P(context), P(model));
}

int mrlfast_predict(mrlfast_handle model, mrlfast_handle patients, const double *times, int64_t time_count,
                    double *effects, int64_t length, mrlfast_progress progress, void *context) {
    FORWARD(model, patients, P(times), time_count, P(effects), length, P(progress), P(context));
}

int mrlfast_predict_risks(mrlfast_handle model, mrlfast_handle patients, const double *times, int64_t time_count,
                          double *effects, int64_t length, mrlfast_progress progress, void *context,
                          int32_t *has_risks, mrlfast_handle *notice) {
    FORWARD(model, patients, P(times), time_count, P(effects), length, P(progress), P(context), P(has_risks), P(notice));
}

int mrlfast_report(mrlfast_handle model, mrlfast_handle cohort, const char *path, mrlfast_progress progress, void *context) {
    FORWARD(model, cohort, P(path), P(progress), P(context));
}

int mrlfast_summary_text(mrlfast_handle model, mrlfast_handle *buffer) { FORWARD(model, P(buffer)); }

int mrlfast_summary_json(mrlfast_handle model, mrlfast_handle *buffer) { FORWARD(model, P(buffer)); }

int mrlfast_save(mrlfast_handle model, const char *path) { FORWARD(model, P(path)); }

int mrlfast_load(const char *path, mrlfast_handle *model) { FORWARD(P(path), P(model)); }

int mrlfast_serialize(mrlfast_handle model, mrlfast_handle *buffer) { FORWARD(model, P(buffer)); }

int mrlfast_deserialize(const void *bytes, int64_t length, mrlfast_handle *model) { FORWARD(P(bytes), length, P(model)); }

int mrlfast_buffer_view(mrlfast_handle buffer, const char **bytes, int64_t *length) { FORWARD(buffer, P(bytes), P(length)); }

int mrlfast_stream_create(mrlfast_handle pilot, const double *times, int64_t time_count, const char *options, mrlfast_handle *stream) {
    FORWARD(pilot, P(times), time_count, P(options), P(stream));
}

int mrlfast_stream_add(mrlfast_handle stream, mrlfast_handle subjects, const double *propensities, int64_t propensity_count,
                       const double *hazards, int64_t hazard_count) {
    FORWARD(stream, subjects, P(propensities), propensity_count, P(hazards), hazard_count);
}

int mrlfast_stream_size(mrlfast_handle stream, int64_t *size) { FORWARD(stream, P(size)); }

int mrlfast_stream_equations(mrlfast_handle stream, double *gram, int64_t gram_length, double *score, int64_t score_length) {
    FORWARD(stream, P(gram), gram_length, P(score), score_length);
}

int mrlfast_stream_basis(mrlfast_handle stream, mrlfast_handle points, double *basis, int64_t length) { FORWARD(stream, points, P(basis), length); }

int mrlfast_stream_fit(mrlfast_handle stream, mrlfast_handle *model) { FORWARD(stream, P(model)); }
