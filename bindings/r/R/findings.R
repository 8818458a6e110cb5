population_effects <- function(object) {
  estimates <- c("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference",
                 "number_needed_to_treat")
  bands <- paste0(rep(estimates[1:3], each = 2), "_band", c("_lower", "_upper"))
  flat_frame(summary_of(object)[["population_effects"]], c("time", with_bounds(estimates), bands))
}

subgroup_effects <- function(object) flat_frame(summary_of(object)[["subgroups"]], c("modifier", part_columns()))

targeting_fifths <- function(object) {
  flat_frame(summary_of(object)[["targeting"]][["fifths"]], c(part_columns(), "predicted_risk_difference"))
}

targeting_curve <- function(object) {
  flat_frame(summary_of(object)[["targeting"]][["curve"]], c("share", with_bounds("gain")))
}

part_columns <- function() {
  c("label", "control_subjects", "treated_subjects", "risk_control", "risk_treated", with_bounds("risk_difference"))
}

summary_of <- function(object) {
  if (!inherits(object, "mrlfast")) stop("object must be a model from mrlfast or read_mrlfast.", call. = FALSE)
  object$summary
}

# The summary nests each estimate as a data frame of its own, and has none where it is null in every row.
# The result has these columns, with the same types, even without rows.
flat_frame <- function(records, columns) {
  flat <- if (NROW(records)) jsonlite::flatten(records) else data.frame()
  names(flat) <- chartr(".", "_", sub("[.]value$", "", names(flat)))
  column <- function(name) {
    values <- if (name %in% names(flat)) flat[[name]] else rep(NA, nrow(flat))
    if (name %in% c("modifier", "label")) as.character(values) else as.double(values)
  }
  as.data.frame(sapply(columns, column, simplify = FALSE))
}
