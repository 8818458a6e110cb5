# A caller of what the R package of MrlFast 0.2.0 added. Frozen: see ../README.md.
library(mrlfast)
grDevices::pdf(NULL)

# NA is a region, so only an empty cell is missing.
read <- function(name) read.csv(paste0("data/", name, ".csv"), na.strings = "", check.names = FALSE)
with_bounds <- function(...) paste0(rep(c(...), each = 3), c("", "_lower", "_upper"))
starts_with <- function(frame, columns) identical(names(frame)[seq_along(columns)], columns)
close_to <- function(expected, actual) {
  length(actual) == length(expected) && all(abs(actual - expected) <= 1e-9 * abs(expected))
}
quietly <- function(action) suppressWarnings(suppressMessages(action))
fails <- function(action) inherits(try(action, silent = TRUE), "try-error")

# All that is stored is still there. A list or a frame may have gained names.
is_within <- function(stored, actual) {
  if (!is.list(stored) || is.null(names(stored))) {
    if (is.list(stored)) return(length(stored) == length(actual) && all(unlist(Map(is_within, stored, actual))))
    return(isTRUE(all.equal(stored, actual)))
  }
  all(names(stored) %in% names(actual)) && all(unlist(Map(is_within, stored, as.list(actual)[names(stored)])))
}

has_summary <- function(name, summary) {
  stored <- jsonlite::fromJSON(paste0("data/", name, ".json"))
  stored[c("notices", "warnings")] <- NULL
  is_within(stored, summary)
}

has_predictions <- function(name, effects) {
  stored <- read(name)
  stored <- stored[match("hazard_difference", names(stored)):ncol(stored)]
  stored$supported <- as.logical(stored$supported)
  starts_with(effects, c("row", "time", names(stored))) &&
    close_to(as.matrix(stored), as.matrix(effects[names(stored)]))
}

# The ridge model's file holds scale(age) as it was frozen, so R needs no such column.
stored_model <- function(name) {
  model <- read_mrlfast(paste0("data/", name, ".mrl"))
  patients <- read(paste0(name, "-patients"))
  patients[["scale(age)"]] <- NULL
  write_mrlfast(model, "saved.mrl")
  saveRDS(model, "saved.rds")
  for (copy in list(model, read_mrlfast("saved.mrl"), readRDS("saved.rds"))) {
    stopifnot(has_summary(name, summary(copy)), has_predictions(name, quietly(predict(copy, patients))))
  }
}

other_level <- function(model) {
  patients <- read("population-patients")
  narrow <- with_level(object = model, level = 0.8)
  report_mrlfast(model, "report.html", level = 0.8)
  stopifnot(
    has_summary("population-80", summary(narrow)), has_summary("population-80", summary(model, level = 0.8)),
    has_predictions("population-80", predict(narrow, patients)),
    has_predictions("population-80", predict(model, patients, level = 0.8)),
    any(grepl("</html>", readLines("report.html", warn = FALSE), fixed = TRUE)), fails(with_level(model, 0))
  )
}

frames <- function(model) {
  found <- findings(object = model, level = 0.8)
  part <- c("label", "control_subjects", "treated_subjects", "risk_control", "risk_treated")
  part <- c(part, with_bounds("risk_difference"))
  contrasts <- c("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference")
  stored <- jsonlite::fromJSON("data/population-80.json")
  stopifnot(
    c(
      "population", "exclusions", "targeting", "average_effects", "typical_effects", "tests", "ranking", "arms",
      "covariates", "at_risk", "propensities", "adjustment", "terms", "candidates", "remarks"
    ) %in% names(found),
    identical(found$population_effects, population_effects(object = model, level = 0.8)),
    identical(found$subgroups, subgroup_effects(object = model, level = 0.8)),
    identical(found$fifths, targeting_fifths(object = model, level = 0.8)),
    identical(found$targeting_curve, targeting_curve(object = model, level = 0.8)),
    starts_with(found$population_effects, c("time", with_bounds(contrasts, "number_needed_to_treat"))),
    starts_with(found$subgroups, c("modifier", part)), starts_with(found$fifths, c(part, "predicted_risk_difference")),
    starts_with(found$targeting_curve, c("share", with_bounds("gain"))),
    close_to(stored$population_effects$risk_difference$lower, found$population_effects$risk_difference_lower)
  )

  headline <- found$population_effects[found$population_effects$time == 3, ]
  bounds <- confint(object = model, parm = "risk_ratio", level = 0.8)
  tidied <- generics::tidy(x = model, conf.int = TRUE, conf.level = 0.8)
  augmented <- generics::augment(x = model, newdata = read("population-patients"), conf.level = 0.8)
  stopifnot(
    close_to(unlist(headline[contrasts]), coef(model)[contrasts]),
    close_to(c(headline$risk_ratio_lower, headline$risk_ratio_upper), bounds[1, c("10 %", "90 %")]),
    starts_with(tidied, c("term", "time", "estimate", "conf.low", "conf.high")),
    close_to(headline$risk_ratio_lower, tidied$conf.low[tidied$term == "risk_ratio" & tidied$time == 3]),
    is_within(list(nobs = 1200, clusters = 30, population = "overlap", time = 3), generics::glance(x = model)),
    close_to(read("population-80")$risk_treated_upper, augmented$.risk_treated_upper)
  )
}

plots <- function(model) {
  curve <- c("row", "time", "value", "lower", "upper")
  kinds <- c("risks", "risk_difference", "risk_ratio", "rmst_difference", "average_effect", "subgroups", "fifths")
  for (kind in c(kinds, "targeting")) stopifnot(curve %in% names(plot(model, kind = kind, legend = FALSE)))
  patient <- read("population-patients")[1, ]
  drawn <- plot(model, patient, kind = "risk_treated", times = 1:3, level = 0.8, conf.int = FALSE, labels = "A")
  stopifnot(close_to(predict(model, patient, times = 1:3)$risk_treated, drawn$value))
}

# In truth the risks at three years are 0.51 and 0.27, and the hazard ratio is 0.4.
registry <- function() {
  cohort <- read("registry")
  for (name in c("diagnosis", "last_seen")) cohort[[name]] <- as.Date(cohort[[name]], "%d/%m/%Y")
  model <- quietly(mrlfast(
    Surv(last_seen, status) ~ age + strata(stage), "drug", cohort, origin = diagnosis, cluster = hospital,
    unit = "years", censored = c("alive", "moved"), competing = "relapsed", na = list(age = 999), missing = "keep",
    scale = "ratio", population = "all", at = c(1, 3), level = 0.9, nuisance = "trees", rounded = "no", exact = TRUE,
    no_spool = TRUE, threads = 1
  ))
  effect <- predict(model, data.frame(age = 60, stage = "II"), times = as.difftime(730.5, units = "days"))
  stopifnot(
    is_within(list(subjects = 1200, clusters = 30, unit = "years", level = 0.9), summary(model)),
    abs(coef(model)[c("risk_control", "risk_treated")] - c(0.51, 0.27)) < 0.1,
    effect$time == 2, effect$hazard_ratio > 0.15, effect$hazard_ratio < 0.85
  )
}

# In truth two more units of the dose multiply the hazard by 0.49.
visits <- function() {
  rows <- read("visits")
  rows[c("start", "stop")] <- rows[c("start", "stop")] - min(rows$start)
  model <- quietly(mrlfast(
    Surv(start, stop, died) ~ age + marker, "dose", rows, id = patient, na.action = na.omit, dose = TRUE,
    doses = c(1, 3), threads = 1
  ))
  ratio <- predict(model, data.frame(age = 60, marker = 0), times = 365)$hazard_ratio
  stopifnot(nobs(model) == 488, ratio > 0.2, ratio < 0.95)
}

model_methods <- function() {
  cohort <- read("registry")
  model <- quietly(mrlfast(
    Surv(years, died) ~ scale(age) + cluster(hospital), "drug", cohort, subset = age < 999, method = "ridge", df = 2
  ))
  smaller <- quietly(update(model, subset = age < 60))
  fitted <- quietly(predict(model))
  alone <- quietly(predict(model, cohort[fitted$row[1], ]))
  stopifnot(
    nobs(model) == sum(cohort$age < 999), nobs(smaller) == sum(cohort$age < 60), summary(model)$clusters == 30,
    nrow(model.frame(model)) == nobs(model), nrow(fitted) == nobs(model),
    "age" %in% all.vars(formula(model)), inherits(terms(model), "terms"), getCall(model)$method == "ridge",
    close_to(fitted$hazard_difference[1], alone$hazard_difference)
  )
}

for (name in c("population", "dose", "ridge")) stored_model(name)
population <- read_mrlfast("data/population.mrl")
other_level(population)
frames(population)
plots(population)
registry()
visits()
model_methods()
