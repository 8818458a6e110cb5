# From a call of mrlfast to the engine's columns and options.
#
# A design is a list. labels has the name of each role's column. columns has, by name, each column's value and frozen
# expression. terms has the covariates' terms, and term_columns the names of each one's columns.

read_design <- function(formula, source, arguments, options) {
  outcome <- read_outcome(formula, source)
  time <- outcome$roles$time
  source$count <- NROW(if (is.name(time)) variable_in(source, label(time)) else value_in(source, time))
  design <- list(
    source = source, scope = new_scope(), options = options, roles = outcome$roles, has_states = outcome$has_states,
    has_dot = "." %in% all.vars(formula[[3]]), columns = list()
  )
  for (role in names(arguments)) design <- with_role(design, role, role_argument(arguments[[role]], role, source))
  if (is.null(design$roles[["treatment"]])) refuse("treatment must be the name of a column of data.")
  design <- with_shared_origin(design)

  exclude <- as.character(options[["exclude"]])
  right <- read_terms(formula, source, design$roles, exclude)
  require_excludable(exclude, right$covariates, source)
  design <- with_role(design, "cluster", right$cluster)
  design$cluster_term <- right$cluster
  design$terms <- right$covariates
  design$labels <- replace(Map(role_label, design$roles, names(design$roles)), names(outcome$labels), outcome$labels)
  with_covariate_options(with_covariates(with_axis(with_role_columns(design))))
}

# One date for all is an option, and no column.
role_argument <- function(expression, role, source) {
  named <- role_expression(expression, role, source)
  if (role != "origin" || is.null(named) || label(named) %in% names(source$data)) return(named)
  value <- value_in(source, expression)
  if (length(value) == 1) value else named
}

with_role <- function(design, role, expression) {
  if (is.null(expression)) return(design)
  if (!is.null(design$roles[[role]]) && !identical(design$roles[[role]], expression)) {
    refuse("The ", role, " is given twice, in the formula and as an argument. Keep one.")
  }
  design$roles[[role]] <- expression
  design
}

with_shared_origin <- function(design) {
  origin <- design$roles[["origin"]]
  value <- if (!is.null(origin)) value_in(design$source, origin)
  if (length(value) != 1) return(design)
  design$options[["origin"]] <- if (is_date(value)) levels(as_time_text(value)) else as.character(value)
  design$roles[["origin"]] <- NULL
  design
}

# do.call passes a column's values in place of its name.
role_label <- function(expression, role) if (is.language(expression)) label(expression) else paste0("(", role, ")")

require_excludable <- function(exclude, terms, source) {
  for (name in setdiff(exclude, names(source$data))) refuse("exclude names ", quoted(name), ", which is not in data.")
  for (name in intersect(exclude, names(terms))) {
    refuse("exclude names ", quoted(name), ", and so does the formula. Take it out of one of them.")
  }
}

with_role_columns <- function(design) {
  for (role in names(design$roles)) {
    term <- frozen_term(design$roles[[role]], design$source, design$scope)
    if (NCOL(term$value) != 1) refuse("The ", role, " must be one column.")
    # What is neither a column nor a short constant may be subjects' values, which a model must not keep.
    if (!all(vapply(scope_used(design$scope, list(term$expression)), is.function, NA))) term$expression <- NULL
    design$columns[design$labels[[role]]] <- columns_of(term, "")
  }
  design
}

with_axis <- function(design) {
  times <- unlist(design$labels[intersect(c("entry", "time"), names(design$labels))])
  values <- lapply(design$columns[times], `[[`, "value")
  has_origin <- !is.null(design$roles[["origin"]]) || !is.null(design$options[["origin"]])
  if (length(values) == 2 && all(vapply(values, is_date, NA)) && !has_origin) {
    axis <- calendar_axis(values[[1]], values[[2]], design$options[["unit"]])
    design$columns[times] <- Map(on_calendar, design$columns[times], times, list(axis))
  } else {
    axis <- fit_axis(values[[length(values)]], design$options)
  }
  design$axis <- Filter(Negate(is.null), axis)
  design$options <- with_times_on_axis(design$options, axis)
  design
}

on_calendar <- function(column, name, axis) {
  list(
    value = calendar_time(column$value, axis$zero, axis$step),
    expression = call("calendar_time", or_else(column$expression, as.name(name)), axis$zero, axis$step)
  )
}

with_covariates <- function(design) {
  design$terms <- with_modifier_terms(design)
  design$term_columns <- list()
  for (name in names(design$terms)) {
    term <- frozen_term(without_strata(design$terms[[name]]), design$source, design$scope)
    require_row_count(term$value, name, design$source$count)
    require_own_row(term, name, design$scope)
    # With a dot the engine takes every column that has no role, so the origin needs a second name to be among them.
    is_origin <- design$has_dot && identical(name, design$labels[["origin"]])
    columns <- columns_of(term, if (is_origin) paste0("I(", name, ")") else name)
    if (design$has_dot && name %in% design$labels && !is_origin) {
      refuse("Column ", quoted(name), " has another part in the fit, and cannot be a covariate too.")
    }
    design$columns[setdiff(names(columns), design$labels)] <- columns[setdiff(names(columns), design$labels)]
    design$term_columns[[name]] <- names(columns)
  }
  design
}

# A modifier is a confounder too, so the formula need not repeat it.
with_modifier_terms <- function(design) {
  terms <- design$terms
  for (name in intersect(modifier_names(design$options[["modifiers"]]), names(design$source$data))) {
    if (!length(terms_meant_by(name, terms))) terms[[name]] <- as.name(name)
  }
  terms
}

require_row_count <- function(values, name, count) {
  if (NROW(values) != count) {
    refuse(quoted(name), " has a length of ", NROW(values), ", but there are ", count, " rows. Give one value a row.")
  }
}

with_covariate_options <- function(design) {
  options <- design$options
  covariates <- as.character(unlist(design$term_columns))
  columns_meant <- function(name) or_else(unlist(design$term_columns[terms_meant_by(name, design$terms)]), name)

  # With a dot nobody has chosen the covariates, so the engine takes them as its default ones, and checks them as such.
  if (!design$has_dot) options[["covariates"]] <- I(covariates)
  modifiers <- modifier_names(options[["modifiers"]])
  if (!is.null(modifiers) && !identical(modifiers, "none")) {
    options[["modifiers"]] <- I(unique(as.character(unlist(lapply(modifiers, columns_meant)))))
  }
  labelled <- Filter(function(column) is_labelled_category(column$value), design$columns[covariates])
  options[["factors"]] <- I(as.character(union(options[["factors"]], names(labelled))))
  options[["na"]] <- codes_for_engine(options[["na"]], design)
  options[["exclude"]] <- NULL
  design$options <- options
  design
}

# The codes of a variable that is no column of the fit have done their work, or have none.
codes_for_engine <- function(na, design) {
  variables <- c(names(design$source$data), unlist(lapply(c(design$roles, design$terms), all.vars)))
  is_spent <- grepl("=", na, fixed = TRUE) & sub("=.*", "", na) %in% setdiff(variables, names(design$columns))
  if (!any(is_spent)) na else if (!all(is_spent)) I(na[!is_spent])
}

design_frame <- function(design) {
  columns <- lapply(design$columns, `[[`, "value")
  Map(require_row_count, columns, names(columns), design$source$count)
  list(columns = columns, rows = seq_len(design$source$count), is_part = FALSE)
}
