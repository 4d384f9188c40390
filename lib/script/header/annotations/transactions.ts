import { FindingError } from '../../../common/problem.js';
import { didYouMean } from '../../../common/suggest.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { ArgumentDefinition } from '../arguments.js';
import type { HeaderDraft } from '../header-draft.js';
import { TRANSACTION_ATTRIBUTES } from '../header.js';

const ATTRIBUTE: ArgumentDefinition = {
  name: 'value',
  kind: 'constant',
  summary: TRANSACTION_ATTRIBUTES.join(', '),
  constants: TRANSACTION_ATTRIBUTES,
};

function applyAttribute({ args, offset }: AnnotationUse, { header }: HeaderDraft): void {
  if (header.transaction !== undefined) {
    throw new FindingError(offset, '@Transactional and @TransactionAttribute say the same thing. Keep one.');
  }
  const written = args.get('value', 'constant') ?? 'REQUIRED';
  header.transaction = TRANSACTION_ATTRIBUTES.find((attribute) => attribute === written.toUpperCase());
  if (header.transaction !== undefined) return;
  const fix = didYouMean(written, [...TRANSACTION_ATTRIBUTES]) || ` Use ${ATTRIBUTE.summary}.`;
  throw args.fault('value', `"${written}" is not a transaction attribute.${fix}`);
}

export const TRANSACTION_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'Transactional',
    summary: "Runs the script in a transaction: its caller's, or a new one.",
    example: '@Transactional',
    arguments: [ATTRIBUTE],
    apply: applyAttribute,
  },
  {
    name: 'TransactionAttribute',
    summary: "Says how the script relates to its caller's transaction.",
    example: '@TransactionAttribute(REQUIRES_NEW)',
    arguments: [ATTRIBUTE],
    apply: applyAttribute,
  },
];
