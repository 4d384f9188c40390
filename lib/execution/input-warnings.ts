import type { CsvRow } from '../script/params/csv/check-table.js';
import { guessesIn } from '../script/params/csv/guesses.js';
import type { RunWarning } from './run-output.js';
import type { PlacedScript } from './script.js';

/** What may have been misread in the files among a script's inputs. One for each code. */
export function inputWarnings({ header, program, secretInputs }: PlacedScript, inputs: unknown[]): RunWarning[] {
  const mentions = (key: RegExp): boolean => [...program.withHelpers()].some(({ parts }) => key.test(parts.text));
  const messages = new Map<string, string[]>();
  for (const [index, spec] of header.params.entries()) {
    if (spec.type !== 'Csv') continue;
    const secret = secretInputs?.includes(index);
    const guesses = guessesIn(inputs[index] as CsvRow[], { ...spec, secret }, mentions);
    for (const { code, message } of guesses) messages.set(code, [...(messages.get(code) ?? []), message]);
  }
  return [...messages].map(([code, all]) => ({ code, message: all.join('\n') }));
}
