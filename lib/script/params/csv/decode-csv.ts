import { isUtf8 } from 'node:buffer';

/** Its message says what is wrong with a file, and never quotes a secret one. */
export class CsvFault extends Error {}

const SAVE_AS = 'Save it as "CSV UTF-8"';
const WORKBOOK = /^(504b0304|d0cf11e0)/;
const UTF_32 = /^(fffe0000|0000feff)/;
/** A letter or sign as UTF-8 writes it, seen byte by byte. */
const UTF8_SEQUENCE = /\xc3[\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]/;
/** Two kana or two kanji as Shift JIS writes them. A row of bullets or dashes is Western. */
const SHIFT_JIS = /(?:[\x82\x83][\x40-\xfc]){2}|([\x88-\x9f])(?!\1)[\x80-\xfc][\x88-\x9f][\x80-\xfc]/;
/** The bytes that are other letters in Central Europe or Turkey, such as è for č. */
const VARYING_LETTER =
  /[\x8c\x8d\x8f\x9c\x9d\x9f\xa1\xa3\xa5\xaa\xaf\xb3\xb9\xba\xbc\xbe-\xc0\xc3\xc5\xc6\xc8\xca\xcc\xcf-\xd2\xd5\xd8\xd9\xdb\xdd\xde\xe0\xe3\xe5\xe6\xe8\xea\xec\xef-\xf2\xf5\xf8\xf9\xfb\xfd\xfe]/;

/** `codePage` is for a file that is not Unicode. `onGuess` hears that it needed one, and had none. */
export function decodeCsv(bytes: Buffer, codePage: string | undefined, onGuess: () => void): string {
  const start = bytes.toString('hex', 0, 4);
  if (WORKBOOK.test(start)) throw new CsvFault(`it is a workbook, not a text file. ${SAVE_AS}`);
  if (UTF_32.test(start)) throw new CsvFault(`it is encoded as UTF-32. ${SAVE_AS}`);
  if (/^(fffe|..00..00)/.test(start)) return decode(bytes, 'utf-16le');
  if (/^(feff|00..00..)/.test(start)) return decode(bytes, 'utf-16be');
  if (isUtf8(bytes) || start.startsWith('efbbbf')) return decode(bytes, 'utf-8');
  if (codePage !== undefined) return decode(bytes, codePage);
  const raw = bytes.toString('latin1');
  if (UTF8_SEQUENCE.test(raw)) throw new CsvFault(`it mixes UTF-8 with another encoding. ${SAVE_AS}`);
  // Western words have the odd accent. Whole words of them, or bytes that 1252 lacks, mean another code page.
  if (/[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/.test(raw) || SHIFT_JIS.test(raw)) {
    throw new CsvFault(
      `it is neither Unicode nor Windows-1252. ${SAVE_AS}, or name its code page: @Param(encoding = "windows-1251")`,
    );
  }
  if (VARYING_LETTER.test(raw)) onGuess();
  return decode(bytes, 'windows-1252');
}

function decode(bytes: Buffer, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Without `stream`, some releases of Node read Windows-1252 as Latin-1, and lose the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new CsvFault(`it is not valid ${encoding}. ${SAVE_AS}`);
  }
}
