import { isDate } from '../../params/convert.js';

/** Under these keys the script hands `soap` XML on purpose. */
const RAW_KEYS = new Set(['_xml', '$xml']);

/** `soap` sends a string that looks like a CDATA section unescaped, which would let a user's text add elements. */
export function asPlainText(input: unknown): unknown {
  if (typeof input === 'string') {
    const isUnescaped = input.startsWith('<![CDATA[') && input.endsWith(']]>');
    return isUnescaped ? `<![CDATA[${input.replaceAll(']]>', ']]]]><![CDATA[>')}]]>` : input;
  }
  if (Array.isArray(input)) return input.map(asPlainText);
  if (typeof input !== 'object' || input === null || isDate(input) || ArrayBuffer.isView(input)) return input;
  return Object.fromEntries(
    Object.entries(input).map(([key, value]) => [key, RAW_KEYS.has(key) ? value : asPlainText(value)]),
  );
}
