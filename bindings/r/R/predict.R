effect_quantities <- c("hazard_difference", "cumulative_hazard_difference", "survival_ratio")
risk_quantities <- c("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference")

with_bounds <- function(quantities) paste0(rep(quantities, each = 3), c("", "_lower", "_upper"))

predict.mrlfast <- function(object, newdata = NULL, times = NULL, ..., level = NULL) {
  reject_dots("predict")
  summary <- object$summary
  times <- checked_times(times, object)
  needed <- union(covariate_columns(object, modifiers = TRUE), if (is.null(times)) c(summary$time, summary[["origin"]]))
  patients <- if (is.null(newdata)) fitted_frame(object, "Pass newdata.") else new_frame(object, needed, newdata)

  count <- length(patients$rows)
  required <- patients$columns[setdiff(needed, columns_with_gaps(object))]
  is_unknown <- patients$is_left_out | lacks_value(required, count, object[["reading"]][["na"]])
  result <- predictions(object, patients, is_unknown, times, level)
  if (any(is_unknown & !patients$is_left_out)) {
    message(sum(is_unknown), " of the ", count, " rows lack a modifier or the time, so their predictions are NA.")
  }
  result
}

new_frame <- function(object, needed, newdata) {
  newdata <- as_table(newdata, "newdata")
  columns <- c(columns_for(object, needed, newdata, "newdata"), columns_for_risks(object, newdata))
  list(columns = columns[!duplicated(names(columns))], rows = seq_len(nrow(newdata)), is_left_out = FALSE)
}

predictions <- function(object, patients, is_unknown, times, level) {
  each <- max(1, length(times))
  known <- which(!is_unknown)
  columns <- if (any(is_unknown)) lapply(patients$columns, take_rows, known) else patients$columns
  note <- if (any(is_unknown)) "Rows with a missing value are not counted."
  predicted <- with_row_note(note, engine_predictions(object, columns, length(known), times, level))
  # It is no warning, since the result is still whole for a caller who wants no risks.
  if (!is.null(predicted$notice)) message(utf8(predicted$notice))

  names <- c("time", with_bounds(effect_quantities), "supported", with_bounds(risk_quantities))
  effects <- matrix(NA_real_, each * length(is_unknown), length(names), dimnames = list(NULL, names))
  effects[rep(!is_unknown, each = each), ] <- t(predicted$effects)
  effects[is.nan(effects)] <- NA
  if (length(times)) effects[, "time"] <- rep(times, length(is_unknown))

  result <- data.frame(row = rep(patients$rows, each = each), effects, row.names = NULL)
  result$supported <- result$supported == 1
  left_out <- c(if (object$summary$is_cause_specific) "survival_ratio", if (!predicted$has_risks) risk_quantities)
  result[setdiff(names(result), with_bounds(left_out))]
}

# The row numbers give the table its rows when there are no modifiers.
engine_predictions <- function(object, columns, count, times, level) {
  with_model_table(object, c(columns, list(.row = seq_len(count))), function(table) {
    with_model(object, level = level, function(model) {
      .Call(c_predict, model, table, as.double(times), count * max(1, length(times)))
    })
  })
}
