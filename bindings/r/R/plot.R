# Okabe and Ito's colours, which colour-blind readers can tell apart.
curve_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

quantity_titles <- c(
  hazard_difference = "Hazard difference", cumulative_hazard_difference = "Cumulative hazard difference",
  survival_ratio = "Survival ratio", hazard_ratio = "Hazard ratio", risk_control = "Risk without treatment",
  risk_treated = "Risk with treatment", risk_difference = "Risk difference", risk_ratio = "Risk ratio",
  rmst_difference = "Time gained without the event"
)

plot.mrlfast <- function(x, newdata = NULL, ..., kind = NULL, times = NULL, level = NULL,
                         conf.int = TRUE, # nolint: object_name_linter.
                         legend = TRUE, labels = NULL) {
  require_flag(conf.int, "conf.int")
  style <- list(...)
  if (sum(nzchar(names(style))) != length(style)) refuse("Name each argument of plot after newdata.")
  if (!is.null(level)) require_level(level)
  if (is.null(newdata) && !is.null(times)) refuse("times goes with newdata. To show part of a finding, give xlim.")
  figure <- if (is.null(newdata)) finding_figure(x, kind, level) else patient_figure(x, newdata, kind, times, level)
  if (!any(is.finite(figure$curves$value))) refuse("The model has no estimates of this kind to draw.")
  if (!is.null(labels)) {
    if (length(labels) != length(figure$labels)) refuse("labels must have a length of ", length(figure$labels), ".")
    figure$labels <- labels
  }

  draw <- if (isTRUE(figure$is_forest)) draw_forest else draw_curves
  key <- draw(figure, style, conf.int)
  draw_legend(key, legend, figure, conf.int)
  # Callers rely on plot(model) for the average effect's numbers, whichever finding it draws.
  invisible(if (is.null(newdata) && is.null(kind)) average_figure(x, NULL)$curves else figure$curves)
}

# A figure is a list. curves has the columns row, time, value, lower and upper, and labels has a name for each row.
# null is the value of no effect, and interval names the shading.

curve_of <- function(effects, quantity, row = rep(1, nrow(effects)), along = "time") {
  estimates <- stats::setNames(effects[with_bounds(quantity)], c("value", "lower", "upper"))
  data.frame(row, time = effects[[along]], estimates)
}

interval_name <- function(level, what = "intervals") paste0(format(100 * level), "% ", what)

time_figure <- function(object, curves, labels, quantity) {
  axis <- axis_of(object)
  is_calendar <- !is.null(axis[["step"]])
  unit <- if (!is.null(axis[["unit"]])) paste0(" (", axis[["unit"]], ")")
  list(
    curves = curves, labels = labels, ylab = quantity_titles[[quantity]],
    null = if (endsWith(quantity, "ratio")) 1 else 0,
    xlab = if (is_calendar) "Date" else paste0(object$summary$time, unit), interval = interval_name(level_of(object)),
    place = if (is_calendar) function(times) .Date((axis[["zero"]] + times * axis[["step"]]) / seconds_in[["days"]])
  )
}

finding_figure <- function(object, kind, level) {
  population <- object$summary[["population"]]
  kind <- or_else(kind, if (is.null(population) || population$lacks_overlap) "average_effect" else "risks")
  kinds <- c("risks", population_quantities[3:5], "average_effect", "subgroups", "fifths", "targeting")
  if (one_of(kind, kinds, "Without newdata, kind") == "average_effect") return(average_figure(object, level))
  if (is.null(population)) refuse("The model has no population's risks. Its kind of plot is 'average_effect'.")
  object <- at_level(object, level)
  switch(kind,
    subgroups = forest_figure(object, subgroup_effects(object)),
    fifths = forest_figure(object, targeting_fifths(object)),
    targeting = targeting_figure(object),
    population_figure(object, kind)
  )
}

average_figure <- function(object, level) {
  require_band_level(object, level)
  curves <- curve_of(average_effects(object$summary), "cumulative_hazard_difference")
  figure <- time_figure(object, curves, "The cohort's average", "cumulative_hazard_difference")
  band <- interval_name(band_level_of(object), "simultaneous band")
  replace(figure, c("ylab", "interval"), list("Average cumulative hazard difference", band))
}

population_figure <- function(object, kind) {
  effects <- population_effects(object)
  summary <- object$summary
  who <- paste("Population:", summary$population$kind)
  if (kind != "risks") return(time_figure(object, curve_of(effects, kind), who, kind))
  curves <- rbind(curve_of(effects, "risk_control"), curve_of(effects, "risk_treated", row = 2))
  labels <- paste0(c("Control", "Treated"), " (", summary$treatment, " = ", summary$arms$label, ")")
  replace(time_figure(object, curves, labels, "risk_control"), c("ylab", "title"), list("Risk of the event", who))
}

targeting_figure <- function(object) {
  list(
    curves = curve_of(targeting_curve(object), "gain", along = "share"), labels = "By predicted benefit", null = 0,
    xlab = "Share treated", ylab = "Further fall in risk", interval = interval_name(level_of(object))
  )
}

forest_figure <- function(object, parts) {
  time <- object$summary$population$time
  effects <- population_effects(object)
  labels <- parts$label
  if (!is.null(parts[["modifier"]])) {
    labels <- paste0(ifelse(is.na(parts$modifier), "baseline risk", parts$modifier), ": ", labels)
  }
  parts$time <- rep(time, nrow(parts))
  list(
    curves = curve_of(parts, "risk_difference", seq_len(nrow(parts))), labels = labels, is_forest = TRUE, null = 0,
    whole = effects$risk_difference[effects$time == time], interval = interval_name(level_of(object)),
    xlab = paste(c("Risk difference at", format(time), object$summary[["unit"]]), collapse = " ")
  )
}

patient_figure <- function(object, newdata, kind, times, level) {
  quantity <- one_of(or_else(kind, "hazard_difference"), c(effect_quantities, risk_quantities), "With newdata, kind")
  object <- at_level(object, level)
  times <- or_else(checked_times(times, object), object$summary$average_effects[["time"]])
  if (!length(times)) refuse("The arms are never at risk together, so there is nothing to draw.")
  quietly <- if (quantity %in% risk_quantities) identity else suppressMessages
  effects <- quietly(predict(object, newdata, sort(times)))
  if (!quantity %in% names(effects)) refuse("The model and newdata give no ", quantity, ".")
  time_figure(object, curve_of(effects, quantity, effects$row), patient_labels(object, newdata), quantity)
}

# Rows' own names, or else their values of the few modifiers in which they differ.
patient_labels <- function(object, newdata) {
  most_values <- 3
  newdata <- as_table(newdata, "newdata")
  if (is.character(attr(newdata, "row.names"))) return(row.names(newdata))
  variables <- unlist(lapply(covariate_columns(object, modifiers = TRUE), variables_for, object))
  shown <- Filter(is_plain_vector, as.list(newdata)[intersect(variables, names(newdata))])
  if (nrow(newdata) > 1) shown <- Filter(function(values) length(unique(values)) > 1, shown)
  if (!length(shown) || length(shown) > most_values) return(paste("Row", row.names(newdata)))
  parts <- Map(function(name, values) paste(name, "=", trimws(format(values, digits = 3))), names(shown), shown)
  do.call(paste, c(unname(parts), sep = ", "))
}

# The arguments that belong to the curves, recycled, and the defaults of the frame with the user's other ones.
split_style <- function(style, count, marks, frame) {
  own <- intersect(names(style), names(marks))
  marks[own] <- style[own]
  others <- style[setdiff(names(style), own)]
  list(marks = lapply(marks, rep_len, count), frame = c(frame[setdiff(names(frame), names(others))], others))
}

value_range <- function(figure, has_intervals, is_log) {
  values <- c(figure$null, unlist(figure$curves[c("value", if (has_intervals) c("lower", "upper"))]))
  range(values[!is_log | values > 0], finite = TRUE)
}

draw_curves <- function(figure, style, has_intervals) {
  count <- length(figure$labels)
  place <- or_else(figure[["place"]], identity)
  heights <- value_range(figure, has_intervals, grepl("y", or_else(style[["log"]], "")))
  rounds <- 1 + (seq_len(count) - 1) %/% length(curve_colours)
  style <- split_style(
    style, count, marks = list(col = curve_colours, lty = rounds, lwd = 2, type = "l", pch = 1),
    frame = list(x = place(range(figure$curves$time)), y = heights, type = "n", xlab = figure$xlab, ylab = figure$ylab)
  )
  do.call(graphics::plot, style$frame, quote = TRUE)
  graphics::abline(h = figure$null, col = "grey40")
  for (k in seq_len(count)) {
    curve <- figure$curves[figure$curves$row == k, ]
    marks <- lapply(style$marks, `[`, k)
    if (has_intervals) shade(curve[is.finite(curve$lower + curve$upper), ], place, marks$col)
    do.call(graphics::lines, c(list(place(curve$time), curve$value), marks))
  }
  has_points <- style$marks$type %in% c("p", "b", "o")
  c(list(legend = figure$labels, pch = ifelse(has_points, style$marks$pch, NA)), style$marks[c("col", "lty", "lwd")])
}

shade <- function(curve, place, colour) {
  opacity <- 0.15
  times <- as.double(place(curve$time))
  graphics::polygon(c(times, rev(times)), c(curve$lower, rev(curve$upper)), border = NA,
                    col = grDevices::adjustcolor(colour, opacity))
}

draw_forest <- function(figure, style, has_intervals) {
  curves <- figure$curves
  heights <- rev(curves$row)
  margins <- graphics::par("mai")
  on.exit(graphics::par(mai = margins))
  widest <- max(graphics::strwidth(figure$labels, "inches")) + 2 * graphics::par("csi")
  graphics::par(mai = replace(margins, 2, min(widest, graphics::par("fin")[1] / 2)))

  # Two empty rows at the top hold the legend.
  style <- split_style(
    style, nrow(curves), marks = list(col = curve_colours[1], lty = 1, lwd = 2, pch = 16),
    frame = list(
      x = value_range(figure, has_intervals, FALSE), y = c(1, nrow(curves) + 2), type = "n", xlab = figure$xlab,
      ylab = "", yaxt = "n"
    )
  )
  do.call(graphics::plot, style$frame, quote = TRUE)
  graphics::axis(2, heights, figure$labels, las = 1, tick = FALSE)
  graphics::abline(v = c(figure$null, figure$whole), col = "grey40", lty = 1:2)
  lines <- style$marks[c("col", "lty", "lwd")]
  if (has_intervals) do.call(graphics::segments, c(list(curves$lower, heights, curves$upper, heights), lines))
  graphics::points(curves$value, heights, col = lines$col, pch = style$marks$pch)
  list(legend = "The whole population", col = "grey40", lty = 2, lwd = 1, pch = NA)
}

# By default it goes in the left corner that the curves leave free.
draw_legend <- function(key, position, figure, has_intervals) {
  most_entries <- 12
  if (isFALSE(position) || is.null(position) || (isTRUE(position) && length(key$legend) > most_entries)) return()
  if (isTRUE(position)) position <- free_corner(figure)
  places <- c("topleft", "top", "topright", "left", "center", "right", "bottomleft", "bottom", "bottomright")
  position <- one_of(position, places, "legend, unless it is TRUE or FALSE,")
  note <- list(legend = paste("With", figure$interval), col = NA, lty = NA, lwd = NA, pch = NA)
  if (has_intervals) key <- Map(c, key, note[names(key)])
  do.call(graphics::legend, c(list(position, title = figure[["title"]], bty = "n", inset = 0.01), key), quote = TRUE)
}

free_corner <- function(figure) {
  if (isTRUE(figure$is_forest)) return("topright")
  curves <- figure$curves
  early <- curves$value[curves$time <= mean(range(curves$time))]
  is_high <- isTRUE(mean(early, na.rm = TRUE) > mean(graphics::par("usr")[3:4]))
  if (is_high) "bottomleft" else "topleft"
}
