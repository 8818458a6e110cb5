# Checks of what users pass. No argument is ignored.

refuse <- function(...) stop(..., call. = FALSE)

warn <- function(...) warning(..., call. = FALSE)

quoted <- function(words) paste0("'", words, "'", collapse = ", ")

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

or_else <- function(value, default) if (is.null(value)) default else value

require_model <- function(object) {
  if (!inherits(object, "mrlfast")) refuse("object must be a model from mrlfast or read_mrlfast.")
}

require_level <- function(level, name = "level") {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    refuse(name, " must be one number between 0 and 1, such as 0.95.")
  }
}

require_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(name, " must be TRUE or FALSE.")
}

checked_path <- function(path) {
  if (!is_string(path)) refuse("path must be the name of one file.")
  path.expand(path)
}

one_of <- function(value, choices, name) {
  if (!is_string(value) || !value %in% choices) refuse(name, " must be one of ", quoted(choices), ".")
  value
}

# A method must have dots because its generic has. This reports whatever came in its caller's.
reject_dots <- function(generic, report = refuse) {
  extra <- eval.parent(quote(substitute(list(...))))[-1]
  if (!length(extra)) return(invisible())
  name <- or_else(names(extra), "")[1]
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  report(
    generic, " has no ", if (nzchar(name)) paste("argument", quoted(name)) else "further unnamed argument",
    " for a mrlfast model. It takes ", paste(known, collapse = ", "), "."
  )
}

# The dots of mrlfast. The engine checks their names and values, but would read NA as "use the default".
checked_options <- function(options) {
  names <- or_else(names(options), character(length(options)))
  if (!all(nzchar(names))) refuse("Name each argument of mrlfast after weights, as in horizon = 5.")
  if (anyDuplicated(names)) refuse("The argument ", quoted(names[duplicated(names)][1]), " is given twice.")
  options <- Filter(Negate(is.null), options)
  for (name in intersect(names(options), c("time", "event", "covariates"))) {
    refuse("Give the ", name, " in the formula, as in Surv(time, status) ~ age + stage.")
  }
  for (name in setdiff(names(options), "na")) {
    if (is.atomic(options[[name]]) && anyNA(options[[name]])) refuse(name, " must not be NA. Leave it out instead.")
  }
  if (!is.null(options[["level"]])) require_level(options[["level"]])
  options[["na"]] <- missing_codes(options[["na"]])
  options
}

as_table <- function(data, name) {
  if (is.data.frame(data)) return(data)
  if (!is.list(data) && !is.matrix(data)) refuse(name, " must be a data frame.")
  as.data.frame(data, check.names = FALSE)
}
