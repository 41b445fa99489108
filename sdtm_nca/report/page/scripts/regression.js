// The preview of a terminal fit. It repeats nca/terminal.py for samples chosen by hand, and the browser tests
// hold it to the engine.

const ROUNDING = 1e-12;

// ln(C) against time by least squares. The names are the engine's, as on a profile.
function previewFit(profile, points) {
  const n = points.length;
  if (n < 2) return { no_fit: "Choose at least 2 samples, or refuse the fit" };
  const last = points[n - 1];
  const x = points.map((point) => point.time - last.time);
  const y = points.map((point) => Math.log(point.conc / last.conc));
  const sum = (term) => points.reduce((total, _, row) => total + term(row), 0);
  const meanX = sum((row) => x[row]) / n;
  const meanY = sum((row) => y[row]) / n;
  const sxx = sum((row) => (x[row] - meanX) ** 2);
  const sxy = sum((row) => (x[row] - meanX) * (y[row] - meanY));
  const syy = sum((row) => (y[row] - meanY) ** 2);
  const slope = sxy / sxx;
  const rSquared = Math.min((slope * sxy) / syy, 1);
  if (!(slope < 0 && rSquared > ROUNDING)) return { no_fit: "These samples do not fall, so there is no λz" };

  const halfLife = Math.LN2 / -slope;
  const tail = profile.clast / -slope;
  return {
    no_fit: "",
    lambda_z: -slope,
    log_intercept: Math.log(last.conc) + meanY - slope * (meanX + last.time),
    half_life: halfLife,
    adjusted_r_squared: n > 2 ? 1 - ((1 - rSquared) * (n - 1)) / (n - 2) : NaN,
    span: (Math.max(...x) - Math.min(...x)) / halfLife,
    fit_points: n,
    auc_extrapolated_obs: (100 * tail) / (profile.auc_last + tail),
    approximate: Boolean(profile.area_needs_fit),
  };
}
