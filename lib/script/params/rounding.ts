export const TOO_MANY_DIGITS = 'has more digits than a JavaScript number holds';

const DECIMAL = /^[+-]?(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
/** A number holds any decimal of this many digits. */
const SURE_DIGITS = 15;

/** The significant digits, and the power of ten of the first: the same for all ways to write one amount. */
function significand(decimal: string): { digits: string; power: number } {
  const [, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(decimal)!;
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { digits: '', power: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return { digits: all.slice(start, end), power: whole.length - start + Number(exponent) };
}

/**
 * Whether a numeral has more digits than a number holds. Past 2^53 that goes for every whole number that is written
 * out, since it shares its number with its neighbours.
 */
export function isRounded(numeral: string): boolean {
  const hasExponent = /e/i.test(numeral);
  if (!hasExponent && numeral.length <= SURE_DIGITS) return false;
  const number = Number(numeral);
  // Hexadecimal, octal or binary.
  if (!DECIMAL.test(numeral)) return !Number.isSafeInteger(number);
  if (!Number.isFinite(number) || (!hasExponent && Math.abs(number) > Number.MAX_SAFE_INTEGER)) return true;
  const [written, held] = [significand(numeral), significand(String(number))];
  return written.digits !== held.digits || written.power !== held.power;
}

/** For a number whose text is gone: whether it is as long as what rounding usually leaves. */
export function looksRounded(number: number): boolean {
  if (Number.isSafeInteger(number)) return false;
  return !(Math.abs(number) < Number.MAX_SAFE_INTEGER) || significand(String(number)).digits.length > SURE_DIGITS;
}

/** Rewrites the numbers of valid JSON from their text, which Node 20 does not show to a reviver. */
export function replaceNumerals(json: string, replace: (numeral: string) => string): string {
  let isInString = false;
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : replace(token);
  });
}

export function hasRounded(json: string): boolean {
  return replaceNumerals(json, (numeral) => (isRounded(numeral) ? '' : numeral)) !== json;
}

/** Replaces each rounded number with one that is read as `Infinity`, which no other number of the JSON then is. */
export function markRounded(json: string): string {
  return replaceNumerals(json, (numeral) => (isRounded(numeral) ? '1e999' : numeral));
}
