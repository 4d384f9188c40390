/** The app refuses a longer one. */
export const MAX_REASON_LENGTH = 1000;
