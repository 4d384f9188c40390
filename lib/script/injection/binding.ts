import type { UserTransaction } from '../../database/user-transaction.js';

/** What a per-run value may ask of the run that it is made for. One object per run, so it can key a WeakMap. */
export interface InjectionContext {
  /** The HTTP request behind the run, if there is one. */
  readonly request: unknown;
  /** The run's `$RUN`. */
  readonly sessionContext: unknown;
  readonly userTransaction: UserTransaction;
}

/** A variable that a script's header or imports give it. */
export type Binding = ConstantBinding | PerRunBinding;

interface ConstantBinding {
  kind: 'constant';
  name: string;
  value: unknown;
  /** Set for what Node or a package exports, unlike what is the app's own. */
  from?: LibraryExport | undefined;
}

export interface LibraryExport {
  specifier: string;
  imported: string;
}

export interface PerRunBinding {
  kind: 'per-run';
  name: string;
  /** The value is boxed so that one with a `then` method arrives as it is. */
  create(context: InjectionContext): { value: unknown } | Promise<{ value: unknown }>;
}
