/* The functions of mrlfast.h. Each passes its arguments on to MrlFast.Native as words. */
#include "mrlfast.h"

#include "runtime.h"

static _Thread_local char last_error[4096];

#define FORWARD(...) return mrlfast_runtime_call(__func__, (const int64_t[]){__VA_ARGS__}, last_error, sizeof last_error)
#define P(pointer) (int64_t)(intptr_t)(pointer)

int mrlfast_api_version(void) { return MRLFAST_API_VERSION; }

const char *mrlfast_last_error(void) { return last_error; }

int mrlfast_set_language(const char *language) { FORWARD(P(language)); }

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

int mrlfast_with_level(mrlfast_handle model, const double *level, mrlfast_handle *result) { FORWARD(model, P(level), P(result)); }

int mrlfast_with_reading(mrlfast_handle model, mrlfast_handle patients, const char *options, mrlfast_handle *result) {
    FORWARD(model, patients, P(options), P(result));
}

int mrlfast_loss(mrlfast_handle model, mrlfast_handle cohort, const char *options, mrlfast_progress progress, void *context, double *loss) {
    FORWARD(model, cohort, P(options), P(progress), P(context), P(loss));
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
