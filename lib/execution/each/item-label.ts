import { shorten } from '../../common/shorten.js';
import { MASK, type Secrets } from '../secrets.js';

const MAX_VALUE_LENGTH = 64;
const SECRET_FIELD = /token|secret|password|api_?key/i;

/** Names an item by its number and key, such as `item 13, id 7`. The rest of it may be anybody's data. */
export function itemLabel(index: number, key: Record<string, string>, secrets: Secrets | undefined): string {
  const fields = Object.entries(key).map(([field, value]) => {
    const text = SECRET_FIELD.test(field) ? MASK : (secrets?.redact(value) ?? value);
    const cut = shorten(text, MAX_VALUE_LENGTH);
    return `${field} ${/^[\w*.-]+$/.test(cut) ? cut : JSON.stringify(cut)}`;
  });
  return [`item ${index + 1}`, ...fields].join(', ');
}
