import { FindingError } from '../../../common/problem.js';
import { didYouMean } from '../../../common/suggest.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { ArgumentDefinition } from '../arguments.js';
import type { ScopeTrigger } from '../header.js';

const SCOPES = new Map<string, ScopeTrigger['scope']>([
  ['SessionScoped', 'session'],
  ['ApplicationScoped', 'application'],
]);
const CHOICES = 'SessionScoped.class or ApplicationScoped.class';
const SCOPE: ArgumentDefinition = {
  name: 'value',
  kind: 'class',
  summary: `${CHOICES}.`,
  required: true,
  constants: [...SCOPES.keys()],
};

function scopeQualifier(name: string, when: string): AnnotationDefinition {
  const summary = `Makes @Observes run the script when ${when}.`;
  const example = `@Observes @${name}(SessionScoped.class) HttpSession session`;
  return { name, group: 'trigger', summary, example, arguments: [SCOPE], qualifies: ['Observes'] };
}

export const SCOPE_ANNOTATIONS: readonly AnnotationDefinition[] = [
  scopeQualifier('Initialized', 'an HTTP session is created, or when the app has started'),
  scopeQualifier('Destroyed', 'an HTTP session is destroyed, or when the app closes'),
];

/** What the qualifier of an `@Observes` asks for, if it has one. */
export function observedScope(observes: AnnotationUse): Pick<ScopeTrigger, 'scope' | 'phase'> | undefined {
  const [qualifier, rival] = observes.qualifiers;
  if (!qualifier) return undefined;
  const { definition, args } = qualifier;
  if (rival) {
    throw new FindingError(rival.offset, '@Initialized and @Destroyed are two events. Give each its own @Observes.');
  }
  if (observes.args.has('value')) {
    const message = `@${definition.name} already says which event to observe. Write it like ${definition.example}.`;
    throw observes.args.fault('value', message);
  }
  const written = args.get('value', 'class')!.name.split('.').at(-1)!;
  const scope = SCOPES.get(written);
  if (scope) return { scope, phase: definition.name === 'Initialized' ? 'initialized' : 'destroyed' };
  const fix = `Use ${CHOICES}.${didYouMean(written, SCOPES.keys())}`;
  throw args.fault('value', `"${written}" is not a scope that can be observed. ${fix}`);
}
