import { InvalidScriptNameError } from '../../common/errors.js';
import { shorten } from '../../common/shorten.js';

const MAX_FILE_NAME_BYTES = 255;
const MAX_SHOWN_LENGTH = 80;

// Windows' rules hold everywhere, so that a library can be copied to any machine.
const NAME_FAULTS: [RegExp, string][] = [
  [/^$/, 'it is empty. Choose a name such as "reports.daily".'],
  [/[/\\]/, 'it has a slash. Separate its parts with dots, as in "reports.daily".'],
  [/\.\./, 'it has two dots in a row. Use one.'],
  [/[\p{Cc}\p{Surrogate}\p{Bidi_Control}\u2028\u2029]/u, 'it has a control or broken character. Remove it.'],
  [/[<>:"|?*]/, 'file names cannot hold any of < > : " | ? *. Remove them.'],
  [/^[_.~#]/, 'a file that starts with _ . ~ or # is not a script. Start with a letter or a digit.'],
  [/^\s|[\s.]$/, 'it starts or ends with a space or a dot. Remove that.'],
  [/\.(?:spec|test)(?:\.|$)/, 'a file with ".spec" or ".test" in its name is a test. Use a dash for that dot.'],
  [/\.d$/, 'a name that ends in ".d" marks a file of type declarations. Use a dash for that dot.'],
  [
    /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i,
    'Windows reserves it for a device. Choose another name.',
  ],
];

/** The file for a new script, relative to its library: always directly inside, and named so that it loads as `name`. */
export function pathForName(name: string, extension: '.js' | '.ts'): string {
  if (typeof name !== 'string') {
    throw new InvalidScriptNameError(`A script's name must be a string such as "reports.daily", not ${typeof name}.`);
  }
  const maxBytes = MAX_FILE_NAME_BYTES - extension.length;
  const fault =
    Buffer.byteLength(name) > maxBytes
      ? `it is too long for a file name. Keep it within ${maxBytes} bytes.`
      : NAME_FAULTS.find(([pattern]) => pattern.test(name))?.[1];
  if (fault === undefined) return name + extension;
  const shown = shorten(name, MAX_SHOWN_LENGTH);
  throw new InvalidScriptNameError(`${JSON.stringify(shown)} cannot be a script's name: ${fault}`);
}
