predict.mrlfast <- function(object, newdata, times = NULL, ...) {
  summary <- object$summary
  times <- in_unit(times, summary[["unit"]])
  wanted <- union(covariate_columns(object, modifiers = TRUE), if (!length(times)) c(summary$time, summary[["origin"]]))
  where <- parent.frame()
  columns <- c(columns_for(object, wanted, newdata, where), columns_for_risks(object, newdata, where))
  columns <- columns[!duplicated(names(columns))]
  typed <- typed_columns(object, columns)
  row <- rep(seq_len(nrow(newdata)), each = max(1, length(times)))

  # The row numbers give the table its rows when there are no modifiers.
  predicted <- with_table(c(columns, list(.row = seq_len(nrow(newdata)))), typed = typed, function(table) {
    with_model(object, function(model) .Call(c_predict, model, table, as.double(times), length(row)))
  })
  # It is no warning, since the result is still whole for a caller who wants no risks.
  if (!is.null(predicted$notice)) message(utf8(predicted$notice))

  differences <- with_bounds(c("hazard_difference", "cumulative_hazard_difference", "survival_ratio"))
  risks <- with_bounds(c("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference"))
  effects <- stats::setNames(as.data.frame(t(predicted$effects)), c("time", differences, "supported", risks))
  result <- data.frame(row, effects)
  result$supported <- result$supported == 1
  left_out <- c(if (summary$is_cause_specific) with_bounds("survival_ratio"), if (!predicted$has_risks) risks)
  result[setdiff(names(result), left_out)]
}

# Durations in the model's unit, if it has one.
in_unit <- function(times, unit) {
  if (inherits(times, c("Date", "POSIXt"))) stop("times are counted from time zero, and are no dates.", call. = FALSE)
  if (!inherits(times, "difftime") || is.null(unit)) return(times)
  as.double(times, units = "days") / c(days = 1, weeks = 7, months = 365.25 / 12, years = 365.25)[[unit]]
}

with_bounds <- function(quantities) paste0(rep(quantities, each = 3), c("", "_lower", "_upper"))

summary.mrlfast <- function(object, ...) structure(c(object$summary, text = object$text), class = "summary.mrlfast")

print.summary.mrlfast <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

print.mrlfast <- function(x, ...) {
  sections <- strsplit(x$text, "\n\n", fixed = TRUE)[[1]]
  cat(sections[1], grep("^(Answer|Cohort|Findings|Warnings)\n", sections[-1], value = TRUE), sep = "\n\n")
  cat("\n")
  invisible(x)
}

plot.mrlfast <- function(x, newdata = NULL, ...) {
  times <- x$summary$average_effects$time
  if (!length(times)) stop("The arms are never at risk together, so there is nothing to draw.", call. = FALSE)
  if (is.null(newdata)) {
    curves <- cbind(row = 1, time = times, x$summary$average_effects$cumulative_hazard_difference)
  } else {
    curves <- suppressMessages(predict(x, newdata, times))[c("row", "time", with_bounds("hazard_difference"))]
    names(curves)[3:5] <- c("value", "lower", "upper")
  }
  frame <- list(
    x = range(times), y = range(0, curves$lower, curves$upper), type = "n", xlab = x$summary$time,
    ylab = if (is.null(newdata)) "Average cumulative hazard difference" else "Hazard difference"
  )
  do.call(graphics::plot, replace(frame, names(list(...)), list(...)))
  graphics::abline(h = 0, col = "grey40")
  for (curve in split(curves, curves$row)) {
    graphics::polygon(c(curve$time, rev(curve$time)), c(curve$lower, rev(curve$upper)), col = "#0072B226", border = NA)
    graphics::lines(curve$time, curve$value, col = "#0072B2", lwd = 2, lty = curve$row[1])
  }
  invisible(curves)
}

write_mrlfast <- function(object, path) {
  with_model(object, function(model) .Call(c_save, model, path.expand(path)))
  invisible(path)
}

read_mrlfast <- function(path) with_handle(.Call(c_open_model, path.expand(path)), new_model)

report_mrlfast <- function(object, path, data = NULL) {
  write <- function(table) with_model(object, function(model) .Call(c_report, model, table, path.expand(path)))
  if (is.null(data)) {
    write(0)
  } else {
    wanted <- names(object$expressions)
    columns <- if (length(wanted)) columns_for(object, wanted, data, parent.frame()) else as.list(data)
    with_table(columns, write, typed_columns(object, columns))
  }
  invisible(path)
}
