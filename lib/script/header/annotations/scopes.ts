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

const INITIALIZED: AnnotationDefinition = {
  name: 'Initialized',
  group: 'trigger',
  summary: 'Makes @Observes run the script when an HTTP session is created, or when the app has started.',
  example: '@Observes @Initialized(SessionScoped.class) HttpSession session',
  arguments: [SCOPE],
  qualifies: ['Observes'],
};

const DESTROYED: AnnotationDefinition = {
  name: 'Destroyed',
  group: 'trigger',
  summary: 'Makes @Observes run the script when an HTTP session is destroyed, or when the app closes.',
  example: '@Observes @Destroyed(SessionScoped.class) HttpSession session',
  arguments: [SCOPE],
  qualifies: ['Observes'],
};

export const SCOPE_ANNOTATIONS: readonly AnnotationDefinition[] = [INITIALIZED, DESTROYED];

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
    throw new FindingError(observes.args.offsetOf('value'), message);
  }
  const written = args.get('value', 'class')!.name.split('.').at(-1)!;
  const scope = SCOPES.get(written);
  if (scope) return { scope, phase: definition === INITIALIZED ? 'initialized' : 'destroyed' };
  const fix = `Use ${CHOICES}.${didYouMean(written, SCOPES.keys())}`;
  throw new FindingError(args.offsetOf('value'), `"${written}" is not a scope that can be observed. ${fix}`);
}
