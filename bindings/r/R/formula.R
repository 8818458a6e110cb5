# The right side of a formula, and the arguments that name columns.
#
# A source is where a fit finds its variables: a list of data, env (the formula's), na (the codes for a missing value)
# and, once the outcome is known, count (of rows).

label <- function(expression) if (is.name(expression)) as.character(expression) else deparse1(expression)

# The name of the function that is called, without its package. It is empty for anything but a call.
called <- function(expression) {
  head <- if (is.call(expression)) expression[[1]]
  if (is.call(head) && called(head) %in% c("::", ":::")) head <- head[[3]]
  if (is.name(head)) as.character(head) else ""
}

calls_in <- function(expression) {
  if (is.call(expression)) c(called(expression), unlist(lapply(as.list(expression)[-1], calls_in))) else character()
}

sum_of <- function(expressions) {
  if (length(expressions)) Reduce(function(left, right) call("+", left, right), expressions) else 1
}

value_in <- function(source, expression) eval(expression, source$data, source$env)

# An argument such as weights may be an expression, a column's name as text, or a variable that holds that name.
role_expression <- function(expression, role, source) {
  if (is.null(expression)) return(NULL)
  value <- tryCatch(value_in(source, expression), error = function(error) {
    refuse(role, " must be a column of data, or an expression of them: ", conditionMessage(error), ".")
  })
  if (is_string(value)) as.name(value) else if (!is.null(value)) expression
}

# A variable that holds a column's name comes before a column with the variable's name.
treatment_expression <- function(expression, name, source) {
  if (is.data.frame(name)) refuse("The treatment comes before the data, as in mrlfast(formula, \"arm\", data).")
  if (is_string(name)) as.name(name) else role_expression(expression, "treatment", source)
}

unsupported_terms <- function() {
  frailty <- "the model has no random effects. For subjects who are not independent, use cluster()."
  penalised <- "the fit chooses the curves and the penalties itself. Give the plain variable."
  c(
    frailty = frailty, frailty.gamma = frailty, frailty.gaussian = frailty, frailty.t = frailty, "|" = frailty,
    offset = "the model has no term of a known size. Give the variable as a covariate, or sampling weights as weights.",
    tt = "the effect varies with time already. For a covariate that changes, give (start, stop] rows and an id.",
    pspline = penalised, ridge = penalised, s = penalised
  )
}

require_supported <- function(term) {
  inner <- calls_in(term)[-1]
  reasons <- unsupported_terms()
  for (name in intersect(c(called(term), setdiff(inner, c("|", "s"))), names(reasons))) {
    refuse("The formula cannot hold ", label(term), ": ", reasons[[name]])
  }
  if ("cluster" %in% inner) refuse("cluster() must be a term of its own, and cannot stand in ", label(term), ".")
}

# Gives the covariates' terms by their labels, and the argument of cluster() if there is one.
read_terms <- function(formula, source, roles, exclude) {
  right <- formula[[3]]
  named <- as.list(attr(stats::terms(formula[-2], allowDotAsName = TRUE), "variables"))[-1]
  lapply(named, require_supported)
  groups <- Filter(function(term) called(term) %in% c("cluster", "strata"), named)
  rest <- setdiff(names(source$data), c(unlist(lapply(c(roles, groups), all.vars)), exclude, ""))
  dot <- call("(", sum_of(lapply(rest, as.name)))
  expanded <- stats::terms(eval(call("~", do.call(substitute, list(right, list(. = dot))))))
  if (any(attr(expanded, "order") > 1)) {
    refuse("List the covariates with + alone: the fit finds their interactions itself. To say what the treatment's ",
           "effect may vary with, give modifiers.")
  }

  terms <- lapply(attr(expanded, "term.labels"), str2lang)
  names(terms) <- vapply(terms, label, "")
  for (removed in setdiff(vapply(Filter(is.name, named), label, ""), c(names(terms), names(source$data), "."))) {
    if (!exists(removed, source$env)) refuse("The formula takes out ", quoted(removed), ", which is not in data.")
  }
  is_cluster <- vapply(terms, called, "") == "cluster"
  list(covariates = without_treatment(terms[!is_cluster], roles$treatment), cluster = cluster_of(terms[is_cluster]))
}

added_terms <- function(formula) attr(stats::terms(formula[-2], allowDotAsName = TRUE), "term.labels")

cluster_of <- function(terms) {
  if (!length(terms)) return(NULL)
  if (length(terms) > 1 || length(terms[[1]]) != 2) refuse("The formula can hold one cluster(), of one variable.")
  terms[[1]][[2]]
}

# The treatment may stand in the formula too, as it does for coxph. It is no confounder of itself.
without_treatment <- function(terms, treatment) {
  is_treatment <- function(term) {
    if (called(term) %in% c("factor", "as.factor", "I") && length(term) == 2) term <- term[[2]]
    identical(term, treatment)
  }
  terms <- Filter(Negate(is_treatment), terms)
  for (term in Filter(function(term) is.name(treatment) && label(treatment) %in% variables_of(term), terms)) {
    refuse("The term ", label(term), " uses the treatment, so it is no confounder. Take it out. To say what the ",
           "effect may vary with, give modifiers.")
  }
  terms
}

# Every category may have a hazard of its own shape, so strata are no more than a category.
without_strata <- function(term) {
  if (called(term) != "strata") return(term)
  if (length(term) == 1 || any(nzchar(names(term)))) refuse("strata() takes only variables here, without names.")
  message(label(term), " is adjusted for as a category. The effect may vary with it, unless modifiers leaves it out.")
  if (length(term) == 2) return(call("factor", term[[2]]))
  as.call(c(quote(interaction), as.list(term)[-1], drop = TRUE, sep = ", "))
}

# Modifiers are terms, their columns, or their variables: "age" stands for all the columns of ns(age, 3).
modifier_names <- function(modifiers) {
  if (!inherits(modifiers, "formula")) return(if (!is.null(modifiers)) as.character(modifiers))
  if (length(modifiers) != 2) refuse("modifiers must be names, or a formula without a left side, such as ~ age.")
  vapply(attr(stats::terms(modifiers), "term.labels"), function(term) label(str2lang(term)), "", USE.NAMES = FALSE)
}

terms_meant_by <- function(name, terms) {
  if (name %in% names(terms)) return(name)
  written <- tryCatch(label(str2lang(name)), error = function(error) name)
  if (written %in% names(terms)) return(written)
  names(Filter(function(term) name %in% variables_of(term), terms))
}
