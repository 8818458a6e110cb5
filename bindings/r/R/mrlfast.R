mrlfast <- function(formula, treatment, data, weights = NULL, ..., id = NULL, cluster = NULL, origin = NULL) {
  if (!is.character(treatment) || length(treatment) != 1 || !treatment %in% names(data)) {
    stop("treatment must be the name of a column of data.", call. = FALSE)
  }
  roles <- c(outcome_expressions(formula), treatment = as.name(treatment))
  named <- list(weights = substitute(weights), id = substitute(id), cluster = substitute(cluster))
  origin <- substitute(origin)
  is_one_date <- is.character(origin) && !origin %in% names(data)
  named <- Filter(Negate(is.null), c(named, list(origin = if (!is_one_date) origin)))
  roles <- c(roles, lapply(named, function(role) if (is.character(role)) as.name(role) else role))
  covariates <- covariate_expressions(formula, data, unlist(lapply(roles, all.vars)))
  expressions <- stats::setNames(c(roles, covariates), vapply(c(roles, covariates), label, ""))
  expressions <- expressions[!duplicated(names(expressions))] # A column may have two parts.
  columns <- lapply(expressions, eval, data, environment(formula))

  options <- c(lapply(roles, label), list(...), if (is_one_date) list(origin = origin))
  options <- with_covariates(options, vapply(covariates, label, ""), formula, columns)
  options[["na"]] <- missing_codes(options[["na"]])
  columns[intersect(options[["exclude"]], names(columns))] <- list(rep(NA, NROW(columns[[1]])))
  json <- jsonlite::toJSON(options, auto_unbox = TRUE, digits = I(17), null = "null")
  fit <- with_table(columns, typed = setdiff(names(columns), c(treatment, options[["weights"]])), function(table) {
    with_handle(.Call(c_fit, table, json), function(model) new_model(model, expressions))
  })
  fit$expressions[options[["exclude"]]] <- NULL
  for (notice in fit$summary$notices) message(notice)
  for (doubt in fit$summary$warnings) warning(doubt, call. = FALSE)
  fit
}

# With a dot nobody has chosen the covariates, so the engine takes them as its default ones, and checks them as such.
with_covariates <- function(options, covariates, formula, columns) {
  has_dot <- "." %in% all.vars(formula[[3]])
  if (!has_dot) options[["covariates"]] <- I(covariates)
  if (has_dot && any(options[["origin"]] %in% covariates)) {
    options[["covariates"]] <- I(setdiff(covariates, options[["exclude"]]))
  }
  labelled <- Filter(is_labelled_category, columns[setdiff(covariates, options[["exclude"]])])
  options[["factors"]] <- I(as.character(union(options[["factors"]], names(labelled))))
  options
}

# A name says which column a code is for, as in list(age = 999, stage = c(-9, 9)).
missing_codes <- function(na) {
  if (is.null(names(na))) return(na)
  of_column <- function(column, codes) {
    codes <- if (is.numeric(codes)) sprintf("%.15g", codes) else as.character(codes)
    paste0(column, if (nzchar(column)) "=", if (length(codes)) codes else "")
  }
  I(unlist(Map(of_column, names(na), na), use.names = FALSE))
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

# The names of the modifiers or of the other covariates. One that says who lacks another has no column.
covariate_columns <- function(object, modifiers) {
  covariates <- object$summary$covariates
  indicators <- covariates[["name"]][!is.na(covariates[["missing_of"]])]
  as.character(setdiff(covariates[["name"]][covariates[["is_modifier"]] == modifiers], indicators))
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
  if (is.null(object$summary[["scale"]])) return(list())
  is_present <- function(name) all(all.vars(expression_for(name, object)) %in% names(data))
  typed <- typed_columns(object, list())
  compute <- function(name) {
    values <- tryCatch(
      suppressWarnings(as_column(eval(expression_for(name, object), data, where), name, name %in% typed)),
      error = function(error) NULL
    )
    is_usable <- typeof(values) %in% c("double", "integer", "logical") && length(values) == nrow(data)
    if (is_usable) values else rep(NA_real_, nrow(data))
  }
  present <- Filter(is_present, covariate_columns(object, modifiers = FALSE))
  stats::setNames(lapply(present, compute), present)
}
