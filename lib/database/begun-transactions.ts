interface Begun {
  readonly commits: () => Promise<boolean>;
  state: 'starting' | 'open' | 'over';
}

/**
 * The transactions that a run's code begins by itself, as one place in that code sees them. A callback's transaction is
 * known exactly. One that is begun by hand has no bounds in the code, and counts as around whatever follows its start.
 */
export class BegunTransactions {
  constructor(
    private readonly around: readonly Begun[] = [],
    /** All that are open in the run. */
    private readonly byHand = new Set<Begun>(),
    private readonly isForCallback = false,
  ) {}

  /** For `transaction(callback)`, which is about to begin one. */
  forCallback(): BegunTransactions {
    return new BegunTransactions(this.around, this.byHand, true);
  }

  /** Gives the view of the code that follows. */
  add(commits: Begun['commits'], started: Promise<unknown>, ended: Promise<unknown>): BegunTransactions {
    const begun: Begun = { commits, state: 'starting' };
    const end = (): void => {
      begun.state = 'over';
      this.byHand.delete(begun);
    };
    if (!this.isForCallback) this.byHand.add(begun);
    void started.then(() => begun.state === 'starting' && (begun.state = 'open'), end);
    void ended.then(end);
    // One that is still starting is a sibling's, as in `Promise.all(rows.map(…))`.
    return new BegunTransactions([...this.around.filter(({ state }) => state === 'open'), begun], this.byHand);
  }

  /** Whether each of those around the code commits. An async helper may have begun one for its caller. */
  outcomes(): Promise<boolean>[] {
    const open = this.around.filter(({ state }) => state !== 'over');
    const isGuessed = this.around.length === 0 && this.byHand.size === 1;
    return [...(isGuessed ? this.byHand : open)].map(({ commits }) => commits());
  }

  /** The same for those that may or may not be around the code. */
  outcomesByHand(): Promise<boolean>[] {
    return [...this.byHand].map(({ commits }) => commits());
  }
}
