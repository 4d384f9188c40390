export const EXIT = {
  ok: 0,
  failed: 1,
  badInput: 2,
  unfinished: 3,
  denied: 4,
  conflict: 5,
  unavailable: 6,
  interrupted: 130,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** A fault that is shown as its message alone. */
export class CliError extends Error {
  constructor(
    message: string,
    readonly exitCode: ExitCode = EXIT.badInput,
  ) {
    super(message);
  }
}
