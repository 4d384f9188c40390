/** A script counts a run from when it first waits, or ends. */
export interface CountedRun {
  readonly script: {
    readonly state: { readonly state: object; readonly running: number; readonly stats: { runs: number } };
  };
  readonly supervisor: object | undefined;
  readonly isFinished: boolean;
}

export function othersGoing({ script, supervisor }: CountedRun): number {
  return script.state.running - Number(supervisor !== undefined);
}

export function othersBegun({ script: { state }, supervisor, isFinished }: CountedRun): number {
  return state.stats.runs + state.running - Number(supervisor !== undefined || isFinished);
}
