# Dates and durations, as numbers on a model's axis of time.
#
# An axis is a list. unit is the engine's name for its unit, or a difftime's, or NULL if nobody said. For calendar time,
# zero and step are the axis's 0 and 1, in seconds since 1970 began in UTC.

seconds_in <- c(
  secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 7 * 86400, months = 365.25 / 12 * 86400,
  years = 365.25 * 86400
)

is_date <- function(values) inherits(values, c("Date", "POSIXt"))

seconds_of <- function(dates) as.double(dates) * (if (inherits(dates, "Date")) seconds_in[["days"]] else 1)

calendar_time <- function(values, zero, step) {
  if (inherits(values, "difftime")) refuse("The model's axis is calendar time, so give dates, and no durations.")
  if (is_date(values)) (seconds_of(values) - zero) / step else values
}

# Two dates as entry and exit are calendar time, counted as R counts them unless that would be negative.
calendar_axis <- function(entry, exit, unit) {
  unit <- or_else(unit, if (inherits(exit, "Date")) "days" else "secs")
  step <- seconds_in[[one_of(unit, names(seconds_in), "unit")]]
  first_day <- floor(min(0, seconds_of(entry), na.rm = TRUE) / seconds_in[["days"]])
  message(
    "The axis of time is the calendar, in ", sub("secs", "seconds", unit), " since ", format(.Date(first_day)),
    ": subjects are compared with those at risk on the same date, and predict takes dates as times. For the time ",
    "since entry, give Surv(exit, status) and origin = entry."
  )
  list(zero = first_day * seconds_in[["days"]], step = step)
}

axis_of <- function(object) {
  axis <- as.list(object[["reading"]][["axis"]])
  axis[["unit"]] <- or_else(object$summary[["unit"]], axis[["unit"]])
  # A model that was not fitted in R, or by an older version, does not say if its axis is the calendar.
  if (is.null(object[["reading"]]) && is.null(axis[["unit"]]) && object$summary$start > 0) {
    axis[["span"]] <- range(object$summary$overlap$times)
  }
  axis
}

on_axis <- function(times, axis, name) {
  if (!is.null(axis[["step"]])) return(calendar_time(times, axis[["zero"]], axis[["step"]]))
  if (is_date(times)) return(dates_on_axis(times, axis[["span"]], name))
  if (!inherits(times, "difftime")) return(times)
  if (is.null(axis[["unit"]])) return(bare_duration(times, name))
  as.double(unclass(times)) * seconds_in[[units(times)]] / seconds_in[[axis[["unit"]]]]
}

dates_on_axis <- function(dates, span, name) {
  numbers <- as.double(dates)
  if (is.null(span) || !any(numbers >= span[1] & numbers <= span[2], na.rm = TRUE)) {
    refuse(name, " must be counted from time zero, and cannot be dates. Subtract the date of time zero.")
  }
  message("The model's axis is taken as the calendar, counted from 1970, since ", name, " holds dates within it.")
  numbers
}

# A difference of dates is in days, and so is a fit to as.numeric of one. Any other unit would be a bare guess.
bare_duration <- function(values, name) {
  fix <- "Give plain numbers, or fit with a difftime, or for the times with unit."
  if (units(values) != "days") {
    refuse("The fit had numbers without a unit, so the ", units(values), " of ", name, " cannot be converted. ", fix)
  }
  warn("The fit had numbers without a unit, which are taken as days, like ", name, ". ", fix)
  as.double(values)
}

checked_times <- function(times, object) {
  if (!length(times)) return(NULL)
  if (is.factor(times) || is.logical(times) || anyNA(times)) refuse("times must be numbers or durations, without NA.")
  as.double(on_axis(times, axis_of(object), "times"))
}

# The unit that the engine will give to a fit's times, as far as the options of time need it.
fit_axis <- function(exit, options) {
  own <- if (inherits(exit, "difftime")) units(exit) else if (is_date(exit)) "days"
  unit <- or_else(options[["unit"]], own)
  list(unit = if (!is.null(unit)) one_of(unit, names(seconds_in), "unit"))
}

with_times_on_axis <- function(options, axis) {
  for (name in intersect(names(options), c("start", "horizon", "at"))) {
    options[[name]] <- on_axis(options[[name]], axis, name)
  }
  options
}
