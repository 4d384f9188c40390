/** `java.util.logging.Level`, for `$LOG.log(Level.INFO, …)`. */
export const Level = Object.freeze({
  SEVERE: 'SEVERE',
  WARNING: 'WARNING',
  INFO: 'INFO',
  CONFIG: 'CONFIG',
  FINE: 'FINE',
  FINER: 'FINER',
  FINEST: 'FINEST',
} as const);
