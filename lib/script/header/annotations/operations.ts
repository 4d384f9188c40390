import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { HeaderDraft } from '../header-draft.js';

const HISTORIES = ['ALL', 'FAILURES'] as const;

function applyMetric({ args }: AnnotationUse, { header }: HeaderDraft): void {
  const name = args.require('value', 'key');
  const offset = args.offsetOf('value');
  if (!/^[a-zA-Z_]\w*$/.test(name) || /^(__|fluid_script_)/.test(name)) {
    const fix =
      'Use letters, digits and "_", as in "open_carts". It cannot start with a digit, "__" or "fluid_script_".';
    throw new FindingError(offset, `This is not a metric's name. ${fix}`);
  }
  header.metric = { name, help: args.get('help', 'text'), offset };
}

export const OPERATIONS_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'History',
    summary: 'Says which runs are stored. Those that come over HTTP always are.',
    example: '@History(ALL)',
    arguments: [{ name: 'value', kind: 'constant', required: true, summary: 'ALL or FAILURES.', constants: HISTORIES }],
    apply({ args }, { header }) {
      const written = args.require('value', 'constant');
      header.history = HISTORIES.find((choice) => choice === written.toUpperCase());
      if (!header.history) throw args.fault('value', `@History has no "${written}". Use ALL or FAILURES.`);
    },
  },
  {
    name: 'Metric',
    summary: "Publishes the script's result as a Prometheus gauge.",
    example: '@Metric(name = "open_carts", help = "Carts that are still open")',
    arguments: [
      { name: 'value', alias: 'name', kind: 'key', required: true, summary: "The gauge's name." },
      { name: 'help', kind: 'text', summary: 'What it measures.' },
    ],
    apply: applyMetric,
  },
  {
    name: 'RequiresApproval',
    summary: 'Has a second person approve each run, with its exact text and parameters.',
    example: '@RequiresApproval(dryRun = true)',
    arguments: [{ name: 'dryRun', kind: 'boolean', summary: 'Whether a dry run needs no approval.' }],
    apply({ args }, { header }) {
      header.security.approval = { dryRun: args.get('dryRun', 'boolean') ?? false };
    },
  },
];
