/* A caller of every function that the header of MrlFast 0.2.0 added. Frozen: see ../../README.md. */
#include "mrlfast.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == MRLFAST_OK)

enum { HAZARD = 1, SURVIVAL_RATIO = 7, SUPPORTED = 10, HAZARD_RATIO = 11, RISK_CONTROL = 14, RISK_TREATED = 17 };
enum { RISK_DIFFERENCE = 20, COLUMNS = MRLFAST_ALL_COLUMNS, PATIENTS = 4 };

static void expect(int holds, const char *claim, int line) {
    if (holds) return;
    fprintf(stderr, "caller.c:%d: not true: %s\nThe last error: %s\n", line, claim, mrlfast_last_error());
    exit(1);
}

static int close_to(double expected, double actual) { return fabs(actual - expected) <= 1e-9 * fabs(expected); }

static mrlfast_handle load(const char *path) {
    mrlfast_handle model;
    OK(mrlfast_load(path, &model));
    return model;
}

static mrlfast_handle open_table(const char *path) {
    mrlfast_handle table;
    OK(mrlfast_table_open(path, &table));
    return table;
}

/* The file has the patients' own columns first. With competing events it has no survival ratio. */
static void expect_stored(const char *path, int own_columns, int competing, mrlfast_handle model, mrlfast_handle patients) {
    double effects[PATIENTS][COLUMNS];
    int32_t has_risks = 0;
    mrlfast_handle notice = 1;
    OK(mrlfast_predict_risks(model, patients, NULL, 0, effects[0], PATIENTS * COLUMNS, NULL, NULL, &has_risks, &notice));
    EXPECT(has_risks == 1 && notice == 0);

    char line[2000];
    FILE *file = fopen(path, "r");
    EXPECT(file != NULL && fgets(line, sizeof line, file) != NULL);
    for (int row = 0; row < PATIENTS; row++) {
        EXPECT(fgets(line, sizeof line, file) != NULL);
        const char *comma = strchr(line, ',');
        for (int skipped = 1; skipped < own_columns; skipped++) comma = strchr(comma + 1, ',');
        for (int column = HAZARD; column < COLUMNS; column++) {
            if (competing && column >= SURVIVAL_RATIO && column < SUPPORTED) {
                EXPECT(isnan(effects[row][column]));
                continue;
            }
            EXPECT(close_to(column == SUPPORTED ? comma[1] == 't' : atof(comma + 1), effects[row][column]));
            comma = strchr(comma + 1, ',');
        }
    }
    fclose(file);
}

static void stored_population(void) {
    const double level = 0.8, no_level = 0;
    mrlfast_handle model = load("data/population.mrl"), patients = open_table("data/population-patients.csv"), narrow;
    OK(mrlfast_with_level(model, &level, &narrow));
    expect_stored("data/population.csv", 6, 1, model, patients);
    expect_stored("data/population-80.csv", 6, 1, narrow, patients);
    OK(mrlfast_free(narrow));
    EXPECT(mrlfast_with_level(model, &no_level, &narrow) == MRLFAST_BAD_INPUT);
    OK(mrlfast_free(patients));
    OK(mrlfast_free(model));
}

/* The same patients, with the month first, ISO's spellings, and another code for a missing age. */
static void other_reading(void) {
    const char *const diagnoses[] = {"04/03/2012", "11/20/2010", "06/05/2013", "01/15/2011"};
    const char *const exits[] = {"2015-04-03", "2012-02-01", "2018-06-05", "2020-01-15"};
    const char *const waits[] = {"P42D", "P14D", "P63D", "P84D"};
    const char *const stages[] = {"I", "II", "III"}, *const regions[] = {"north", "NA", "island"};
    const int32_t in_turn[] = {0, 1, 2, 3}, stage_codes[] = {1, 2, -1, 0}, region_codes[] = {0, 1, 0, 2};
    const double ages[] = {60, -1, 45, 78};
    mrlfast_handle model = load("data/population.mrl"), patients, reader;
    OK(mrlfast_table_create(&patients));
    OK(mrlfast_table_add_factor(patients, "diagnosis", in_turn, PATIENTS, diagnoses, PATIENTS, 0));
    OK(mrlfast_table_add_factor(patients, "last_seen", in_turn, PATIENTS, exits, PATIENTS, 0));
    OK(mrlfast_table_add_factor(patients, "wait", in_turn, PATIENTS, waits, PATIENTS, 0));
    OK(mrlfast_table_add_factor(patients, "stage", stage_codes, PATIENTS, stages, 3, 0));
    OK(mrlfast_table_add_factor(patients, "region", region_codes, PATIENTS, regions, 3, 0));
    OK(mrlfast_table_add_numbers(patients, "age", ages, PATIENTS));

    const char *options = "{\"na\": [\"age=-1\"], \"date_format\": \"mdy\", \"missing\": \"keep\"}";
    OK(mrlfast_with_reading(model, patients, options, &reader));
    expect_stored("data/population.csv", 6, 1, reader, patients);
    OK(mrlfast_free(reader));
    OK(mrlfast_free(patients));
    OK(mrlfast_free(model));
}

static void stored_dose(void) {
    mrlfast_handle model = load("data/dose.mrl"), patients = open_table("data/dose-patients.csv");
    expect_stored("data/dose.csv", 3, 0, model, patients);
    OK(mrlfast_free(patients));
    OK(mrlfast_free(model));
}

static void model_without_risks(void) {
    mrlfast_handle model = load("data/ridge.mrl"), patients = open_table("data/ridge-patients.csv"), notice = 0;
    double all[PATIENTS][COLUMNS], effects[PATIENTS][MRLFAST_EFFECT_COLUMNS];
    int32_t has_risks = 1;
    OK(mrlfast_predict_risks(model, patients, NULL, 0, all[0], PATIENTS * COLUMNS, NULL, NULL, &has_risks, &notice));
    OK(mrlfast_predict(model, patients, NULL, 0, effects[0], PATIENTS * MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    EXPECT(has_risks == 0 && notice != 0);
    for (int column = 0; column < COLUMNS; column++) {
        EXPECT(column < HAZARD_RATIO ? close_to(effects[1][column], all[1][column]) : isnan(all[1][column]));
    }
    EXPECT(mrlfast_predict_risks(model, patients, NULL, 0, all[0], 1, NULL, NULL, NULL, NULL) == MRLFAST_BAD_ARGUMENT);
    OK(mrlfast_free(notice));
    OK(mrlfast_free(patients));
    OK(mrlfast_free(model));
}

/* In truth this patient's risks at three years are 0.51 and 0.25. */
static void registry(void) {
    const char *options =
        "{\"time\": \"last_seen\", \"origin\": \"diagnosis\", \"date_format\": \"dmy\", \"unit\": \"years\","
        " \"event\": \"status\", \"censored\": [\"alive\", \"moved\"], \"competing\": [\"relapsed\"],"
        " \"treatment\": \"drug\", \"id\": \"patient\", \"cluster\": \"hospital\", \"na\": [\"age=999\"],"
        " \"exclude\": [\"years\", \"months\", \"follow_up\", \"died\", \"arm\", \"region\", \"wait\", \"weight\"],"
        " \"missing\": \"keep\", \"scale\": \"ratio\", \"population\": \"all\", \"at\": [1, 3], \"level\": 0.9,"
        " \"nuisance\": \"trees\", \"rounded\": \"no\", \"exact\": true, \"no_spool\": true, \"doses\": null,"
        " \"threads\": 1}";
    mrlfast_handle cohort = open_table("data/registry.csv"), model, patient;
    OK(mrlfast_fit(cohort, options, NULL, NULL, &model));

    const char *const stages[] = {"II"};
    const int32_t stage = 0;
    const double age = 60, time = 3;
    double effect[COLUMNS], loss;
    OK(mrlfast_table_create(&patient));
    OK(mrlfast_table_add_numbers(patient, "age", &age, 1));
    OK(mrlfast_table_add_factor(patient, "stage", &stage, 1, stages, 1, 0));
    OK(mrlfast_predict_risks(model, patient, &time, 1, effect, COLUMNS, NULL, NULL, NULL, NULL));
    EXPECT(fabs(effect[RISK_CONTROL] - 0.51) < 0.17 && fabs(effect[RISK_TREATED] - 0.25) < 0.17);
    EXPECT(close_to(effect[RISK_TREATED] - effect[RISK_CONTROL], effect[RISK_DIFFERENCE]));

    /* The effect is large, so a model of it beats no effect, whose loss is 0. */
    OK(mrlfast_loss(model, cohort, NULL, NULL, NULL, &loss));
    EXPECT(loss < 0);
    OK(mrlfast_free(patient));
    OK(mrlfast_free(model));
    OK(mrlfast_free(cohort));
}

static void languages(void) {
    OK(mrlfast_set_language("python"));
    OK(mrlfast_set_language("r"));
    OK(mrlfast_set_language("c"));
    EXPECT(mrlfast_set_language("no such language") == MRLFAST_BAD_INPUT);
}

int main(void) {
    EXPECT(mrlfast_api_version() >= MRLFAST_API_VERSION);
    stored_population();
    other_reading();
    stored_dose();
    model_without_risks();
    registry();
    languages();
    return 0;
}
