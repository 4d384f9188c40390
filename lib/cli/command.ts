import type { ExitCode } from './exit.js';

export interface Option {
  type: 'string' | 'boolean';
  short?: string;
  multiple?: boolean;
  /** What the help calls its value. */
  value?: string;
  help: string;
}

export type Options = Record<string, Option>;

export interface Command {
  summary: string;
  /** The arguments, for the help and to count them: `<needed>`, `[optional]`, and `...` for any number more. */
  usage: string;
  options: Options;
  load(): Promise<{ execute(input: Input, name: string): Promise<ExitCode> }>;
}

/** What was typed after the command's name. */
export class Input {
  constructor(
    readonly args: string[],
    private readonly values: Record<string, unknown>,
  ) {}

  flag(name: string): boolean {
    return this.values[name] === true;
  }

  text(name: string): string | undefined {
    return this.values[name] as string | undefined;
  }

  texts(name: string): string[] {
    return (this.values[name] as string[] | undefined) ?? [];
  }
}
