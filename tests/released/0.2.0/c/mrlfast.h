/* MrlFast: how a treatment changes the hazard, over time and from patient to patient.
 *
 * Every function but the first two returns a status. After a failure, mrlfast_last_error says why.
 * Text is UTF-8. Functions may be called on any thread, but a table must not gain columns while it is in use.
 * The engine cannot run in a process that was forked after its first call. */
#ifndef MRLFAST_H
#define MRLFAST_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rises when functions are added. None is ever changed or removed. */
#define MRLFAST_API_VERSION 3

/* A prediction's numbers: the time; hazard_difference, cumulative_hazard_difference and survival_ratio, each
 * followed by its lower and upper bound; and supported, 1 or 0. With competing events the survival ratio is NaN. */
#define MRLFAST_EFFECT_COLUMNS 11

/* The numbers that mrlfast_predict_risks adds: hazard_ratio, risk_control, risk_treated, risk_difference and
 * rmst_difference, each followed by its lower and upper bound. */
#define MRLFAST_RISK_COLUMNS 15
#define MRLFAST_ALL_COLUMNS (MRLFAST_EFFECT_COLUMNS + MRLFAST_RISK_COLUMNS)

enum mrlfast_status {
    MRLFAST_OK = 0,
    MRLFAST_FAILED = 1,       /* the machine's fault, or ours */
    MRLFAST_BAD_INPUT = 2,    /* the data, the options or a model cannot be used */
    MRLFAST_BAD_ARGUMENT = 3, /* a null pointer, a wrong length or a dead handle */
    MRLFAST_CANCELLED = 4
};

/* A table, a model, a buffer or a stream. 0 is none. Each must be given to mrlfast_free once. */
typedef uint64_t mrlfast_handle;

/* Called on the calling thread at the start and then some twenty times a second. Return non-zero to cancel. It may be NULL. */
typedef int (*mrlfast_progress)(const char *stage, double fraction, void *context);

/* The library's MRLFAST_API_VERSION. */
int mrlfast_api_version(void);

/* The message of this thread's last failure, valid until its next call. */
const char *mrlfast_last_error(void);

/* language is "c", "python" or "r". Errors, notices, warnings and summaries then name options and give their values in
 * its way, as in missing = "keep". It holds for the whole process. Until it is set, errors have bare names and summaries
 * have flags. A model's file and its report do not depend on it. Since version 3. */
int mrlfast_set_language(const char *language);

int mrlfast_free(mrlfast_handle handle);

/* Tables. Columns are read in place, so their arrays must live and stay unchanged as long as the table is used. */
int mrlfast_table_create(mrlfast_handle *table);
/* NaN is missing. */
int mrlfast_table_add_numbers(mrlfast_handle table, const char *name, const double *values, int64_t length);
/* INT32_MIN is missing. */
int mrlfast_table_add_integers(mrlfast_handle table, const char *name, const int32_t *values, int64_t length);
/* levels[0] has the code first_code. A negative code is missing. The levels are copied.
 * Dates and durations go as levels too, such as "2015-05-20", "2015-05-20T13:05:00Z", "P30D" or "2.5 weeks". Times
 * that are counts of days may go as numbers instead, with the option origin. */
int mrlfast_table_add_factor(mrlfast_handle table, const char *name, const int32_t *codes, int64_t length,
                             const char *const *levels, int64_t level_count, int32_t first_code);
/* A CSV, Parquet, Excel, Stata, SAS or SPSS file, a folder, or a pattern of files. */
int mrlfast_table_open(const char *path, mrlfast_handle *table);

/* options is a JSON object with the command line's names, underscores for hyphens, or NULL. */
int mrlfast_fit(mrlfast_handle cohort, const char *options, mrlfast_progress progress, void *context, mrlfast_handle *model);

/* A new model whose predictions and summary have their intervals at *level, such as 0.9. Simultaneous bands cannot be
 * moved after the fit: they keep its level, which is the summary's band_level. Since version 3. */
int mrlfast_with_level(mrlfast_handle model, const double *level, mrlfast_handle *result);

/* A new model that reads these patients another way. options has any of na, date_format and missing, as the command
 * line's predict does. Since version 3. */
int mrlfast_with_reading(mrlfast_handle model, mrlfast_handle patients, const char *options, mrlfast_handle *result);

/* The R-learner's loss of the model's hazard difference on a held-out cohort, for each subject, less that of no effect.
 * Lower is better. On one cohort it compares any models that have the same covariates. options is a fit's, or NULL for
 * the model's own. Of them only the columns of the follow-up and the treatment, their codes, horizon, missing and
 * threads are used: cells are read as the fit read its own. Since version 3. */
int mrlfast_loss(mrlfast_handle model, mrlfast_handle cohort, const char *options, mrlfast_progress progress, void *context, double *loss);

/* Fills effects with MRLFAST_EFFECT_COLUMNS numbers for each row and time, row by row. length must be exactly their
 * count. With a time_count of 0, each row has its own time. */
int mrlfast_predict(mrlfast_handle model, mrlfast_handle patients, const double *times, int64_t time_count,
                    double *effects, int64_t length, mrlfast_progress progress, void *context);

/* As mrlfast_predict, with MRLFAST_ALL_COLUMNS numbers for each row and time: the effect's, and then the risks'.
 * Risks need every covariate, and are NaN where they cannot be given. Since version 2.
 * has_risks becomes 0 if the model has none or the table lacks a covariate, and else 1. A row with a missing or
 * unusable value of a covariate that is no modifier still has none.
 * notice becomes 0 if every row has risks, and else a buffer whose text gives the cause and the fix.
 * Either pointer may be NULL. */
int mrlfast_predict_risks(mrlfast_handle model, mrlfast_handle patients, const double *times, int64_t time_count,
                          double *effects, int64_t length, mrlfast_progress progress, void *context,
                          int32_t *has_risks, mrlfast_handle *notice);

/* Writes the HTML report. cohort may be 0. */
int mrlfast_report(mrlfast_handle model, mrlfast_handle cohort, const char *path, mrlfast_progress progress, void *context);

int mrlfast_summary_text(mrlfast_handle model, mrlfast_handle *buffer);
int mrlfast_summary_json(mrlfast_handle model, mrlfast_handle *buffer);
int mrlfast_save(mrlfast_handle model, const char *path);
int mrlfast_load(const char *path, mrlfast_handle *model);
/* The bytes of a model file. */
int mrlfast_serialize(mrlfast_handle model, mrlfast_handle *buffer);
int mrlfast_deserialize(const void *bytes, int64_t length, mrlfast_handle *model);
/* A zero follows the bytes. They are valid until the buffer is freed. */
int mrlfast_buffer_view(mrlfast_handle buffer, const char **bytes, int64_t *length);

/* The lower level, for a caller with nuisance models of its own. The pilot places the knots, and is not summed.
 * times are the ends of the nuisance values' steps, and the last is at or after every exit.
 * A model from a stream has no risks, so the scale "ratio" and doses are refused. */
int mrlfast_stream_create(mrlfast_handle pilot, const double *times, int64_t time_count, const char *options, mrlfast_handle *stream);
/* For each subject in turn and each step: the mean treatment, and the hazard, among those at risk. */
int mrlfast_stream_add(mrlfast_handle stream, mrlfast_handle subjects, const double *propensities, int64_t propensity_count,
                       const double *hazards, int64_t hazard_count);
/* The number of basis functions, q. With ridge, this and the next two need a single df. */
int mrlfast_stream_size(mrlfast_handle stream, int64_t *size);
/* G, q by q, and h. The effect's coefficients solve G beta = h. */
int mrlfast_stream_equations(mrlfast_handle stream, double *gram, int64_t gram_length, double *score, int64_t score_length);
/* The q basis functions for each row in turn, at its own time. */
int mrlfast_stream_basis(mrlfast_handle stream, mrlfast_handle points, double *basis, int64_t length);
/* Ends the stream, which must still be freed. */
int mrlfast_stream_fit(mrlfast_handle stream, mrlfast_handle *model);

#ifdef __cplusplus
}
#endif

#endif
