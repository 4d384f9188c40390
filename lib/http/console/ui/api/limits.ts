/** The app refuses a longer one. */
export const LONGEST_REASON = 1000;
