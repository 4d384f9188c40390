import { described, FLAG, INTEGER, listOf, objectOf, oneOfTexts, TEXT, TIME } from './schema-parts.js';

const OUTCOME = oneOfTexts(['succeeded', 'failed', 'done-before', 'off', 'not-run']);
const SAMPLE = objectOf({ labels: { type: 'object', additionalProperties: TEXT }, value: TEXT });

export const STATUS = objectOf({
  problems: listOf(
    objectOf(
      { file: TEXT, line: INTEGER, column: INTEGER, message: TEXT, sourceLine: TEXT },
      { script: described(TEXT, 'The script whose last good version stays in use.') },
    ),
  ),
  startup: listOf(objectOf({ script: TEXT, outcome: OUTCOME }, { ms: { type: 'number' }, detail: TEXT })),
  schedules: listOf(
    objectOf({ script: TEXT, cron: TEXT, zone: TEXT, next: listOf(TIME), skippedTicks: INTEGER }, { off: TEXT }),
  ),
  metrics: listOf(
    objectOf(
      { script: TEXT, name: TEXT, samples: listOf(SAMPLE), sampleCount: INTEGER },
      { help: TEXT, time: TIME, error: TEXT, off: TEXT },
    ),
  ),
  switches: listOf(objectOf({ script: TEXT, enabled: FLAG, locked: FLAG }, { description: TEXT, off: TEXT })),
});

export const CLUSTER = objectOf({
  replicas: listOf(objectOf({ name: TEXT, startedAt: TIME, seenAt: TIME })),
  queues: listOf(
    objectOf(
      { name: TEXT, script: TEXT },
      {
        counts: { type: 'object', additionalProperties: INTEGER },
        failed: listOf(objectOf({ id: TEXT, name: TEXT, reason: TEXT, attempts: INTEGER })),
        error: TEXT,
      },
    ),
  ),
});
