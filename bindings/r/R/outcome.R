# The left side of a formula, and the codes of the event and of the arms.
#
# Surv is read and not called, since it refuses dates and text, and would hide the codes that event_value names.

# Gives the expressions of the roles entry, time, event and origin, any labels that differ from them, and whether the
# status holds states.
read_outcome <- function(formula, source) {
  response <- if (length(formula) == 3) formula[[2]]
  if (called(response) == "Surv") return(read_surv_call(response, source))
  value <- tryCatch(value_in(source, response), error = function(error) NULL)
  if (!inherits(value, "Surv")) {
    refuse("The formula must start with Surv(time, status) or Surv(entry, exit, status), or with such an object.")
  }
  read_surv_object(response, value)
}

require_right_censoring <- function(type) {
  if (!type %in% c("right", "counting", "mstate", "mright", "mcounting")) {
    refuse("Surv's type is ", quoted(type), ", but the fit takes only times that are censored on the right, with or ",
           "without delayed entry. For times in whole months or years, see the option rounded.")
  }
}

read_surv_call <- function(response, source) {
  parts <- as.list(match.call(function(time, time2, event, type, origin) NULL, response))[-1]
  type <- surv_type(parts[["type"]], source)
  given <- unname(parts[intersect(c("time", "time2", "event"), names(parts))])
  if (is.null(parts[["time"]])) refuse("Surv needs a time, as in Surv(time, status).")
  if (length(given) == 1) given[[2]] <- bquote(!is.na(.(given[[1]]))) # Nobody is censored.
  if (type == (if (length(given) == 3) "right" else "counting")) {
    refuse("Surv's type 'right' goes with Surv(time, status), and 'counting' with Surv(entry, exit, status).")
  }
  roles <- stats::setNames(given, c(if (length(given) == 3) "entry", "time", "event"))
  list(roles = from_surv_origin(roles, parts[["origin"]], source), has_states = type == "mstate")
}

surv_type <- function(expression, source) {
  if (is.null(expression)) return("")
  types <- c("right", "left", "interval", "counting", "interval2", "mstate")
  type <- value_in(source, expression)
  type <- one_of(types[pmatch(type, types)], types, "Surv's type")
  require_right_censoring(type)
  type
}

from_surv_origin <- function(roles, origin, source) {
  if (is.null(origin)) return(roles)
  if (is_date(value_in(source, roles$time))) return(c(roles, origin = origin))
  times <- setdiff(names(roles), "event")
  replace(roles, times, lapply(roles[times], function(time) call("-", time, origin)))
}

read_surv_object <- function(response, value) {
  require_right_censoring(attr(value, "type"))
  roles <- lapply(colnames(value), function(column) bquote(.(response)[, .(column)]))
  names(roles) <- c(if (length(roles) == 3) "entry", "time", "event")
  labels <- list(event = label(roles$event))
  states <- attr(value, "states")
  if (length(states)) {
    roles$event <- call("factor", roles$event, levels = 0:length(states), labels = c("(censored)", states))
  }
  list(roles = roles, labels = labels, has_states = length(states) > 0)
}

# The engine knows which of these is which, whatever the order of a factor's levels.
are_usual_codes <- function(codes) all(tolower(codes) %in% c("0", "1", "false", "true", "no", "yes"))

levels_used <- function(values) levels(values)[tabulate(values, nlevels(values)) > 0]

# Adds what Surv takes a status to mean, where the options do not say.
with_event_codes <- function(options, status, name, has_states) {
  if (!is.null(options[["censored"]])) return(options)
  status <- without_codes(status, name, options[["na"]])
  if (has_states) status <- as.factor(status)
  if (is.factor(status)) return(with_states(options, status, name))
  is_unsettled <- is.null(options[["event_value"]]) && is.null(options[["competing"]]) && is.numeric(status)
  if (is_unsettled && any(status %in% 2) && all(status %in% 1:2 | is.na(status))) {
    message("In ", name, ", 2 is the event and 1 is censored, as Surv has it. If not, give event_value.")
    options[["event_value"]] <- 2
  }
  options
}

# The first level is censored. Of the others one is the event, by default the first, and the rest compete with it.
with_states <- function(options, status, name) {
  competing <- as.character(options[["competing"]])
  codes <- setdiff(levels(status), competing)
  used <- intersect(codes, levels_used(status))
  event <- as.character(options[["event_value"]])
  is_settled <- if (length(event)) length(used) <= 2 || identical(event, codes[1]) else are_usual_codes(used)
  if (is_settled || length(codes) < 2) return(options)

  if (!length(event)) event <- codes[2]
  if (!length(competing)) competing <- setdiff(used, c(codes[1], event))
  message(
    "In ", name, ", ", quoted(codes[1]), " is censored and ", quoted(event), " is the event",
    if (length(competing)) paste(", in competition with", quoted(competing)),
    ". To change that, give event_value, censored or competing."
  )
  replace(options, c("event_value", "censored", "competing"), list(event, I(codes[1]), I(competing)))
}

# The first level of a factor is the reference, as everywhere in R.
with_arms <- function(options, arms, name) {
  is_settled <- !is.null(options[["treated"]]) || !is.null(options[["control"]]) || isTRUE(options[["dose"]])
  used <- if (is.factor(arms) && !is_settled) levels_used(without_codes(arms, name, options[["na"]]))
  if (length(used) != 2 || are_usual_codes(used)) return(options)
  replace(options, c("control", "treated"), as.list(used))
}

state_reference <- function(summary) {
  arms <- summary$arms$label
  message("The effect is that of ", summary$treatment, " ", quoted(arms[2]), " against the reference, ",
          quoted(arms[1]), ". To change that, give treated or control.")
}
