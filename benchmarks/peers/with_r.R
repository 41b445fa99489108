# Usage: Rscript with_r.R SAMPLES.csv RESULTS.csv PACKAGE. Prints the seconds; exits with 3 without the package.
arguments <- commandArgs(TRUE)
if (!suppressMessages(require(arguments[3], character.only = TRUE, quietly = TRUE))) quit(status = 3)
samples <- read.csv(arguments[1])
doses <- unique(samples[c("id", "dose")])

with_qpnca <- function() {
  found <- qpNCA(
    transform(samples[c("id", "nominal", "time", "conc")], bloq = 0, loq = 0.01),
    by = "id", nomtimevar = "nominal", timevar = "time", depvar = "conc", bloqvar = "bloq", loqvar = "loq",
    teval = 12, tstart = 4, tend = 8, covariates = doses, dose = "dose", plotdir = NULL
  )$pkpar
  with(found, data.frame(CMAX = cmax, AUCLST = auclast, LAMZ = lambda_z, AUCIFO = aucinf.obs))
}

with_pkr <- function() {
  found <- lapply(split(samples, samples$id), function(one) IndiNCA(one$time, one$conc, dose = one$dose[1]))
  do.call(rbind, found)[, c("CMAX", "AUCLST", "LAMZ", "AUCIFO")]
}

with_pknca <- function() {
  wanted <- c(CMAX = "cmax", AUCLST = "auclast", LAMZ = "lambda.z", AUCIFO = "aucinf.obs")
  intervals <- data.frame(start = 0, end = Inf, cmax = TRUE, auclast = TRUE, aucinf.obs = TRUE, cl.obs = TRUE)
  data <- PKNCAdata(
    PKNCAconc(samples[c("id", "time", "conc")], conc ~ time | id),
    PKNCAdose(transform(doses, time = 0), dose ~ time | id),
    intervals = intervals, options = list(progress = FALSE)
  )
  found <- as.data.frame(pk.nca(data))
  sapply(wanted, function(name) found$PPORRES[found$PPTESTCD == name])
}

analyse <- list(qpNCA = with_qpnca, pkr = with_pkr, PKNCA = with_pknca)[[arguments[3]]]
seconds <- system.time(capture.output(results <- suppressWarnings(suppressMessages(analyse()))))[["elapsed"]]
write.csv(results, arguments[2], row.names = FALSE)
cat(seconds, "\n")
