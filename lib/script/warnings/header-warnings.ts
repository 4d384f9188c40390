import type { Header } from '../header/header.js';
import type { Timetable } from '../schedule/timetable.js';
import type { Suspicion } from './warning.js';

/** By the type that is checked, the names that other languages have for it. */
const LOOKALIKES: [meant: string, written: RegExp][] = [
  ['integer', /^(?:int|integer|long|short)$/i],
  ['number', /^(?:number|double|float)$/i],
  ['string', /^(?:string|str|char)$/i],
  ['boolean', /^(?:boolean|bool)$/i],
  ['Date', /^(?:date|instant)$/i],
  ['Csv', /^csv$/i],
  ['string with format = "decimal"', /^(?:BigDecimal|decimal)$/],
  ['string with format = "bigint"', /^(?:BigInteger|bigint)$/i],
  ['string with format = "day"', /^LocalDate$/],
];

/** `timetables` are those of the header's schedules, in their order. */
export function* suspectHeader({ params, triggers }: Header, timetables: Timetable[]): Generator<Suspicion> {
  for (const { type, typeName, name, offset } of params) {
    const [meant] = (type === 'object' && LOOKALIKES.find(([, written]) => written.test(typeName))) || [];
    if (!meant) continue;
    const message = `"${typeName}" is not a built-in type, so "${name}" is neither checked nor converted. Write ${meant}.`;
    yield { code: 'PARAM_UNCHECKED', offset, message };
  }
  for (const [at, { offset }] of triggers.filter(({ kind }) => kind === 'schedule').entries()) {
    if (!timetables[at]?.hasBothDays) continue;
    const message =
      'This schedule names days of the month and days of the week, so it runs on every day that fits either. ' +
      'To need both, write * for one of them and test it in the script.';
    yield { code: 'CRON_EITHER_DAY', offset, message };
  }
}
