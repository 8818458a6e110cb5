# A caller of the R package of MrlFast 0.1.0. Frozen: see ../README.md.
library(mrlfast)

columns <- c(
  "row", "time",
  "hazard_difference", "hazard_difference_lower", "hazard_difference_upper",
  "cumulative_hazard_difference", "cumulative_hazard_difference_lower", "cumulative_hazard_difference_upper",
  "survival_ratio", "survival_ratio_lower", "survival_ratio_upper",
  "supported"
)
trial <- read.csv("data/trial.csv")
grDevices::pdf(NULL)

close_to <- function(expected, actual, tolerance = 1e-9) {
  length(actual) == length(expected) && all(abs(actual - expected) <= tolerance * abs(expected))
}
quietly <- function(action) suppressWarnings(suppressMessages(action))
fails <- function(action) inherits(try(action, silent = TRUE), "try-error")
is_page <- function(path) any(grepl("</html>", readLines(path, warn = FALSE), fixed = TRUE))

# All that is stored is still there. A list or a frame may have gained names.
is_within <- function(stored, actual) {
  if (!is.list(stored) || is.null(names(stored))) {
    if (is.list(stored)) return(length(stored) == length(actual) && all(unlist(Map(is_within, stored, actual))))
    return(isTRUE(all.equal(stored, actual)))
  }
  all(names(stored) %in% names(actual)) && all(unlist(Map(is_within, stored, as.list(actual)[names(stored)])))
}

stored_model <- function(name) {
  model <- read_mrlfast(path = paste0("data/", name, ".mrl"))
  stored <- jsonlite::fromJSON(paste0("data/", name, ".json"))
  stored[c("notices", "warnings")] <- NULL
  stopifnot(
    inherits(model, "mrlfast"), inherits(summary(model), "summary.mrlfast"),
    is_within(stored, summary(object = model)), is_within(stored, model$summary),
    is.character(summary(model)$notices), is.character(summary(model)$warnings),
    any(grepl("hormon", capture.output(print(x = model)))),
    any(grepl("hormon", capture.output(print(summary(model)))))
  )

  patients <- read.csv("data/patients.csv")
  expected <- read.csv(paste0("data/", name, ".csv"))
  stopifnot(write_mrlfast(object = model, path = "saved.mrl") == "saved.mrl")
  saveRDS(model, "saved.rds")
  for (copy in list(model, read_mrlfast("saved.mrl"), readRDS("saved.rds"))) {
    effects <- predict(copy, patients)
    stopifnot(
      is.data.frame(effects), identical(names(effects)[1:12], columns),
      effects$row == 1:4, effects$time == expected$dtime, identical(effects$supported, as.logical(expected$supported)),
      close_to(as.matrix(expected[columns[3:11]]), as.matrix(effects[columns[3:11]]))
    )
  }

  grid <- predict(object = model, newdata = patients[c("age", "size")], times = c(365, 1826))
  curve_columns <- c("row", "time", "value", "lower", "upper")
  stopifnot(
    grid$row == rep(1:4, each = 2), close_to(expected$survival_ratio[2], grid$survival_ratio[4]),
    curve_columns %in% names(plot(model)), curve_columns %in% names(plot(x = model, newdata = patients, main = "A")),
    is_page(report_mrlfast(model, "stored.html")),
    fails(predict(model, patients["age"], 1)), fails(predict(model, data.frame(age = 1, size = "unseen"), 1))
  )
}

every_option <- function() {
  model <- quietly(mrlfast(
    formula = Surv(entered, years, status) ~ age + stage + marker, treatment = "arm", data = trial, weights = weight,
    event_value = "died", competing = "relapsed", treated = "drug", control = "placebo", dose = FALSE,
    modifiers = "stage", factors = "stage", start = 0.5, horizon = 4, missing = "drop", method = "ridge",
    constant_in_time = TRUE, df = 2, penalty = 0.25, max_coefficients = 50, nuisance = "direct",
    nuisance_sample = 1000, selection_sample = 500, folds = 3, seed = 7, backend = "scalar", threads = 1,
    checkpoint = "checkpoint"
  ))
  counts <- list(subjects = 378, events = 198, competing_events = 30, rows_left_out = 72)
  effects <- predict(model, data.frame(stage = 1:3), times = 2.5)
  stopifnot(
    is_within(c(counts, is_cause_specific = TRUE, start = 0.5, folds = 3, seed = 7), summary(model)),
    identical(names(effects)[1:9], columns[-(9:11)]),
    close_to(2 * effects$hazard_difference, effects$cumulative_hazard_difference),
    is_page(report_mrlfast(object = model, path = "trial.html", data = trial))
  )
}

formulas <- function() {
  model <- quietly(mrlfast(survival::Surv(years, status == "died") ~ log(age) + factor(stage), "drug", trial, "weight"))
  effects <- predict(model, trial)
  dose <- quietly(mrlfast(Surv(years, died) ~ 1, "dose", trial, dose = TRUE))
  stopifnot(
    is_within(list(method = "adaptive", subjects = 450, events = 298), summary(model)),
    names(jsonlite::fromJSON("data/adaptive.json")) %in% names(summary(model)),
    identical(summary(model)$covariates$name, c("log(age)", "factor(stage)")),
    close_to(exp(-effects$cumulative_hazard_difference), effects$survival_ratio),
    summary(dose)$is_dose,
    fails(mrlfast(years ~ age, "drug", trial)), fails(mrlfast(Surv(years, died) ~ age, "absent", trial)),
    fails(mrlfast(Surv(years, died) ~ age, "drug", trial, no_such_option = 1)), fails(read_mrlfast("absent.mrl"))
  )
}

ridge_with_the_true_nuisance <- function() {
  cohort <- read.csv("data/scenario-c.csv")
  points <- read.csv("data/scenario-c-expected.csv")
  model <- quietly(
    mrlfast(Surv(time, event) ~ ., "treatment", cohort, method = "ridge", df = 3, penalty = 0, nuisance = "oracle:C")
  )
  stopifnot(close_to(points$df3_penalty0, predict(model, points)$hazard_difference, 1e-5))
}

stored_model("adaptive")
stored_model("ridge")
every_option()
formulas()
ridge_with_the_true_nuisance()
