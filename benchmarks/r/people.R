# Rscript people.R FILE: the covariates from which the benchmarks' `populations` study draws its people.
# They are those of survival::flchain (Dispenzieri and others, Mayo Clinic Proceedings 2012).
measured <- survival::flchain[!is.na(survival::flchain$creatinine), ]
people <- with(measured, data.frame(age, male = as.integer(sex == "M"), kappa, lambda, creatinine, year = sample.yr))
write.csv(people, commandArgs(trailingOnly = TRUE)[1], row.names = FALSE)
