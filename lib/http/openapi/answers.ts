import { answer, type RouteDetails } from './operation.js';
import { ref, TEXT } from './schema-parts.js';

export const RUN = answer('The run.', ref('Run'));

export const KEY_MEANING =
  'Up to 255 characters, such as a UUID. A repeat by the same caller within 24 hours gives the first run, and ' +
  'starts nothing. With another request it is refused with 409.';

export const RUN_OUTCOMES: RouteDetails = {
  200: answer('The run succeeded.', ref('Run')),
  202: answer('The run is still going, or waits for approval.', ref('Run')),
  422: answer('The run ended in another way.', ref('Run')),
  errors: [404, 409, 429, 503],
  headers: { 'Idempotency-Key': KEY_MEANING },
};

export function scriptAnswer(description: string): object {
  const headers = { ETag: { description: 'The revision, in quotes.', schema: TEXT } };
  return { ...answer(description, ref('Script')), headers };
}
