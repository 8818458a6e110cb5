mrlfast <- function(formula, treatment, data, weights = NULL, ..., id = NULL, cluster = NULL) {
  if (!is.character(treatment) || length(treatment) != 1 || !treatment %in% names(data)) {
    stop("treatment must be the name of a column of data.", call. = FALSE)
  }
  roles <- c(outcome_expressions(formula), treatment = as.name(treatment))
  named <- list(weights = substitute(weights), id = substitute(id), cluster = substitute(cluster))
  named <- Filter(Negate(is.null), named)
  roles <- c(roles, lapply(named, function(role) if (is.character(role)) as.name(role) else role))
  covariates <- covariate_expressions(formula, data, unlist(lapply(roles, all.vars)))
  expressions <- stats::setNames(c(roles, covariates), vapply(c(roles, covariates), label, ""))
  expressions <- expressions[!duplicated(names(expressions))] # The id may be the cluster too.
  columns <- lapply(expressions, eval, data, environment(formula))

  options <- c(lapply(roles, label), list(covariates = I(vapply(covariates, label, "")), ...))
  labelled <- Filter(is_labelled_category, columns[options$covariates])
  options$factors <- I(as.character(union(options$factors, names(labelled))))
  json <- jsonlite::toJSON(options, auto_unbox = TRUE, digits = I(17), null = "null")
  fit <- with_table(columns, function(table) {
    with_handle(.Call(c_fit, table, json), function(model) new_model(model, expressions))
  })
  for (notice in fit$summary$notices) message(notice)
  for (doubt in fit$summary$warnings) warning(doubt, call. = FALSE)
  fit
}

label <- function(expression) if (is.name(expression)) as.character(expression) else deparse1(expression)

# The arguments of Surv are taken as they stand. Calling it would guess at a status that is coded 1 and 2.
outcome_expressions <- function(formula) {
  outcome <- if (length(formula) == 3) formula[[2]]
  if (is.call(outcome) && deparse1(outcome[[1]]) %in% c("Surv", "survival::Surv") && length(outcome) %in% 3:4) {
    parts <- as.list(match.call(function(time, time2, event) NULL, outcome))[-1]
    return(stats::setNames(parts, c(if (length(parts) == 3) "entry", "time", "event")))
  }
  stop("The formula must start with Surv(time, status) or Surv(entry, exit, status).", call. = FALSE)
}

covariate_expressions <- function(formula, data, used) {
  terms <- stats::terms(formula[-2], data = as.data.frame(data)[setdiff(names(data), used)], allowDotAsName = TRUE)
  if (any(attr(terms, "order") > 1) || !is.null(attr(terms, "offset"))) {
    stop("List the covariates with + alone: the fit finds their interactions itself.", call. = FALSE)
  }
  lapply(attr(terms, "term.labels"), str2lang)
}

expression_for <- function(name, object) {
  if (is.null(object$expressions[[name]])) as.name(name) else object$expressions[[name]]
}

# The named columns, computed from data as the formula computed them.
columns_for <- function(object, wanted, data, where) {
  expressions <- lapply(wanted, expression_for, object)
  absent <- setdiff(unlist(lapply(expressions, all.vars)), names(data))
  if (length(absent)) {
    stop("The data have no column '", absent[1], "'. Add it, or for the time pass times.", call. = FALSE)
  }
  stats::setNames(lapply(expressions, eval, data, where), wanted)
}

# The covariates that are no modifiers, as far as data has them. Only risks need them, so one that cannot be computed
# is missing in every row, and no error.
columns_for_risks <- function(object, data, where) {
  covariates <- object$summary$covariates
  if (is.null(object$summary[["scale"]]) || !length(covariates)) return(list())
  is_present <- function(name) all(all.vars(expression_for(name, object)) %in% names(data))
  compute <- function(name) {
    values <- tryCatch(
      suppressWarnings(as_column(eval(expression_for(name, object), data, where), name)),
      error = function(error) NULL
    )
    is_usable <- typeof(values) %in% c("double", "integer", "logical") && length(values) == nrow(data)
    if (is_usable) values else rep(NA_real_, nrow(data))
  }
  present <- Filter(is_present, covariates$name[!covariates$is_modifier])
  stats::setNames(lapply(present, compute), present)
}
