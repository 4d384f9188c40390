import { BUILT_IN_TYPES } from '../../../script/header/annotations/param.js';
import { MODIFIERS } from '../../../script/header/syntax/declaration.js';
import { ENTRY_TYPE_NAMES } from '../../../script/injection/environment/entry-types.js';
import type { CompletionItem } from '../answers.js';
import { entityItems, named, providerItems } from '../catalogue-items.js';
import type { Catalogue } from '../catalogue.js';
import type { HeaderPosition } from './header-position.js';

const SERVICES = ['DataSource', 'UserTransaction', 'SessionContext', 'EJBContext', 'TimerService'];
const ALWAYS_INJECTABLE = ['EventEmitter2', 'SchedulerRegistry'];

/** The types that fit behind an annotation, in `Type name` or in `name: Type`. */
export function typeItems({ host, tail }: HeaderPosition, textAfter: string, catalogue: Catalogue): CompletionItem[] {
  const written = tail.filter((token) => !MODIFIERS.has(token));
  const [outer = '', last] = written.length > 1 ? written.slice(-2) : [undefined, written[0]];
  if (written.includes('=')) return [];
  if (last === '<' && outer.endsWith('Repository')) return entityItems(catalogue);
  if (last !== undefined && last !== ':' && last !== '<') return [];
  switch (host?.name) {
    case 'Param':
      return [...named('keyword', BUILT_IN_TYPES, 'parameter type'), ...entityItems(catalogue)];
    case 'Inject':
      return [
        ...providerItems(catalogue, 'class'),
        ...repositoryItems(catalogue, textAfter.startsWith('<')),
        ...named('class', ALWAYS_INJECTABLE),
      ];
    case 'EJB':
      return providerItems(catalogue, 'class');
    case 'Resource':
      return [
        ...named('class', SERVICES, 'service of the container'),
        ...named('keyword', ENTRY_TYPE_NAMES, 'setting'),
      ];
    case 'PersistenceContext':
      return named('class', ['EntityManager']);
    case 'PersistenceUnit':
      return named('class', ['EntityManagerFactory', 'DataSource']);
    case 'Observes':
    case 'import':
      return [...entityItems(catalogue), ...providerItems(catalogue, 'class')];
    default:
      return [];
  }
}

function repositoryItems(catalogue: Catalogue, hasEntity: boolean): CompletionItem[] {
  if (hasEntity) return named('class', ['Repository'], "an entity's TypeORM repository");
  return entityItems(catalogue).map((item) => ({ ...item, label: `Repository<${item.label}>` }));
}
