import { isUtf8 } from 'node:buffer';
import { fileProblem, normalizeText, toProblem, type Problem } from '../problem.js';

export type SourceText = { text: string } | { problem: Problem };

const FIX = 'Save the file as UTF-8.';
const REPLACEMENT = '\uFFFD';
const LONE_SURROGATE = /\p{Surrogate}/u;
const UNPRINTABLE = /[\0\p{Surrogate}]/gu;

// Told by the first four bytes, in hexadecimal: a byte-order mark, or the zeros that pad plain letters.
const REFUSED_ENCODINGS: [RegExp, string][] = [
  [/^(?:fffe0000|0000feff|(?!00)..000000|000000(?!00)..)/, 'UTF-32'],
  [/^(?:(?:(?!00)..00){2}|(?:00(?!00)..){2})/, 'UTF-16 without a byte-order mark'],
];

/** Decodes UTF-8, and UTF-16 with a byte-order mark. Anything else is refused rather than guessed at. */
export function decodeSource(file: string, bytes: Buffer): SourceText {
  const start = bytes.toString('hex', 0, 4);
  const refused = REFUSED_ENCODINGS.find(([pattern]) => pattern.test(start));
  if (refused) return { problem: fileProblem(file, `This file is encoded as ${refused[1]}. ${FIX}`) };
  if (start.startsWith('fffe')) return decodeUtf16(file, bytes, 'little');
  if (start.startsWith('feff')) return decodeUtf16(file, bytes, 'big');
  return decodeUtf8(file, bytes);
}

function decodeUtf8(file: string, bytes: Buffer): SourceText {
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return accept(file, text);
  const { offset, byte } = firstInvalidByte(bytes, text);
  const cause = `The byte 0x${byte.toString(16).toUpperCase()} is not valid UTF-8`;
  return refuse(file, text, offset, `${cause}: the file may be in Latin-1 or Windows-1252. ${FIX}`);
}

/** The decoder marks each fault with U+FFFD, but a file may also hold that character in its own right. */
function firstInvalidByte(bytes: Buffer, text: string): { offset: number; byte: number } {
  let offset = text.indexOf(REPLACEMENT);
  let byteOffset = Buffer.byteLength(text.slice(0, offset));
  while (bytes.toString('hex', byteOffset, byteOffset + 3) === 'efbfbd') {
    const following = text.indexOf(REPLACEMENT, offset + 1);
    byteOffset += Buffer.byteLength(text.slice(offset, following));
    offset = following;
  }
  return { offset, byte: bytes.readUInt8(byteOffset) };
}

function decodeUtf16(file: string, bytes: Buffer, endian: 'little' | 'big'): SourceText {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text = (endian === 'big' ? units.swap16() : units).toString('utf16le');
  const broken = text.search(LONE_SURROGATE);
  if (broken === -1 && units.length === bytes.length) return accept(file, text);
  const message = `This UTF-16 file holds only half of a character here. Retype it. ${FIX}`;
  return refuse(file, text, broken === -1 ? text.length : broken, message);
}

function accept(file: string, text: string): SourceText {
  const nul = text.indexOf('\0');
  if (nul === -1) return { text: normalizeText(text) };
  const cause = 'This is a NUL character: the file may be binary, or UTF-16 without a byte-order mark.';
  return refuse(file, text, nul, `${cause} Remove it, or write it as \\0 in a string. ${FIX}`);
}

function refuse(file: string, rawText: string, rawOffset: number, message: string): SourceText {
  const offset = normalizeText(rawText.slice(0, rawOffset)).length;
  const printable = normalizeText(rawText).replace(UNPRINTABLE, REPLACEMENT);
  return { problem: toProblem(file, printable, { offset, message }) };
}
