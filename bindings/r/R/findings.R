population_quantities <- c("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference")

population_effects <- function(object, level = NULL) {
  bands <- paste0(rep(population_quantities[1:3], each = 2), "_band", c("_lower", "_upper"))
  estimates <- with_bounds(c(population_quantities, "number_needed_to_treat"))
  flat_frame(summary_at(object, level)[["population_effects"]], c("time", estimates, bands))
}

subgroup_effects <- function(object, level = NULL) {
  flat_frame(summary_at(object, level)[["subgroups"]], c("modifier", part_columns()))
}

targeting_fifths <- function(object, level = NULL) {
  flat_frame(summary_at(object, level)[["targeting"]][["fifths"]], c(part_columns(), "predicted_risk_difference"))
}

targeting_curve <- function(object, level = NULL) {
  flat_frame(summary_at(object, level)[["targeting"]][["curve"]], c("share", with_bounds("gain")))
}

findings <- function(object, level = NULL) {
  object <- at_level(object, level)
  summary <- object$summary
  population <- summary[["population"]]
  list(
    population = flat_frame(one_record(population), c(
      "kind", "subjects", "control_subjects", "treated_subjects", "time", "lowest_propensity", "highest_propensity",
      "lacks_overlap", "e_value", "e_value_of_interval"
    )),
    population_effects = population_effects(object),
    exclusions = flat_frame(population[["exclusions"]], c("covariate", "values", "all_treated")),
    subgroups = subgroup_effects(object),
    fifths = targeting_fifths(object),
    targeting_curve = targeting_curve(object),
    targeting = flat_frame(one_record(summary[["targeting"]]), c(with_bounds("area"), "p_value")),
    average_effects = average_effects(summary),
    typical_effects = typical_effects(summary[["typical_effects"]]),
    tests = named_rows(unlist(summary$tests), c("hypothesis", "p_value")),
    ranking = flat_frame(summary$ranking, c("modifier", "spread")),
    arms = flat_frame(summary$arms, c("label", "subjects", "events", "person_time")),
    covariates = covariate_rows(summary$covariates),
    at_risk = at_risk(summary$overlap),
    propensities = propensities(summary$overlap),
    adjustment = flat_frame(one_record(summary[["adjustment"]]), c(
      "uses_richer_functions", "found_interactions", "shift", "imbalance", "imbalance_remains"
    )),
    terms = flat_frame(summary$choice$terms, c("kind", "coefficients", "effective_coefficients")),
    candidates = flat_frame(summary$choice$candidates, c("df", "coefficients", "penalty", "loss")),
    remarks = remarks(summary)
  )
}

summary_at <- function(object, level) at_level(object, level)$summary

part_columns <- function() {
  c("label", "control_subjects", "treated_subjects", "risk_control", "risk_treated", with_bounds("risk_difference"))
}

average_effects <- function(summary) flat_frame(summary$average_effects, c("time", with_bounds(effect_quantities[-1])))

typical_effects <- function(subjects) {
  columns <- c("time", with_bounds(effect_quantities), "supported", with_bounds(risk_quantities))
  effects <- lapply(subjects[["effects"]], flat_frame, columns)
  who <- flat_frame(if (length(effects)) subjects[c("modifier", "value")], c("modifier", "value"))
  who <- stats::setNames(who[rep(seq_along(effects), vapply(effects, nrow, 0L)), ], c("modifier", "modifier_value"))
  data.frame(who, do.call(rbind, c(list(flat_frame(NULL, columns)), effects)), row.names = NULL)
}

# A row for each continuous covariate, and for each level of the others.
covariate_rows <- function(covariates) {
  numbers <- c("mean", "minimum", "lower_quartile", "median", "upper_quartile", "maximum")
  columns <- c("name", "is_modifier", "category", "share", numbers)
  rows_of <- function(k) {
    own <- lapply(covariates, `[[`, k)
    details <- if (length(own$levels)) {
      list(category = own$levels, share = own$shares)
    } else {
      as.list(stats::setNames(c(own$mean, own$minimum, as.double(own$quartiles)[1:3], own$maximum), numbers))
    }
    flat_frame(data.frame(own[c("name", "is_modifier")], details), columns)
  }
  do.call(rbind, c(list(flat_frame(NULL, columns)), lapply(seq_len(NROW(covariates)), rows_of)))
}

at_risk <- function(overlap) {
  counts <- overlap[c("times", "control_at_risk", "treated_at_risk")]
  stats::setNames(list2DF(lapply(counts, as.double)), c("time", names(counts)[-1]))
}

propensities <- function(overlap) {
  bins <- seq_along(overlap$control_propensities)
  data.frame(
    lower = (bins - 1) / length(bins), upper = bins / length(bins),
    control_subjects = as.double(overlap$control_propensities),
    treated_subjects = as.double(overlap$treated_propensities)
  )
}

remarks <- function(summary) {
  messages <- summary[c("warnings", "notices")]
  data.frame(kind = rep(c("warning", "notice"), lengths(messages)), message = as.character(unlist(messages)))
}

named_rows <- function(values, columns) {
  stats::setNames(data.frame(as.character(names(values)), as.double(values)), columns)
}

# An object's single values, and its estimates, as one row.
one_record <- function(record) {
  if (is.null(record)) return(NULL)
  parts <- Filter(function(part) !is.data.frame(part) && length(part) > 0, record)
  as.data.frame(Filter(function(part) is.list(part) || length(part) == 1, parts))
}

text_columns <- c("modifier", "label", "kind", "covariate", "values", "value", "name", "category")
flag_columns <- c(
  "supported", "is_modifier", "all_treated", "lacks_overlap", "uses_richer_functions", "found_interactions",
  "imbalance_remains"
)

# The summary nests each estimate as a data frame of its own, and has none where it is null in every row.
# The result has these columns, with the same types, even without rows.
flat_frame <- function(records, columns) {
  flat <- if (NROW(records)) jsonlite::flatten(records) else data.frame()
  names(flat) <- chartr(".", "_", sub("[.]value$", "", names(flat)))
  column <- function(name) {
    values <- if (name %in% names(flat)) flat[[name]] else rep(NA, nrow(flat))
    as.vector(values, if (name %in% text_columns) "character" else if (name %in% flag_columns) "logical" else "double")
  }
  as.data.frame(sapply(columns, column, simplify = FALSE))
}
