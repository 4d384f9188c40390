import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { ArgumentDefinition } from '../arguments.js';
import { injection, type Description } from './injection-row.js';
import { RESOURCE_ANNOTATIONS } from './resources.js';

const MODULE: ArgumentDefinition = { name: 'module', kind: 'key', summary: 'The module to take the provider from.' };
const UNIT_NAME: ArgumentDefinition = { name: 'unitName', kind: 'key', summary: "The data source's name." };

function qualifier(description: Description): AnnotationDefinition {
  return { ...description, group: 'injection', repeatable: true, qualifies: ['Inject', 'EJB'] };
}

/** The provider's name, from the annotation's own argument or from `@Named`. */
function providerName({ args, qualifiers }: AnnotationUse, argument: string): string | undefined {
  const named = qualifiers.find(({ definition }) => definition.name === 'Named');
  if (named && args.has(argument)) throw new FindingError(named.offset, 'The provider is named twice. Keep one name.');
  return named ? named.args.require('value', 'key') : args.get(argument, 'key');
}

function providerOptions({ args, qualifiers }: AnnotationUse): { module?: string; optional: boolean } {
  const optional = qualifiers.some(({ definition }) => definition.name === 'Optional');
  return { module: args.get('module', 'key'), optional };
}

export const INJECTION_ANNOTATIONS: readonly AnnotationDefinition[] = [
  injection(
    {
      name: 'Inject',
      summary: 'Injects a Nest provider, or a TypeORM repository.',
      example: '@Inject CartService carts',
      arguments: [{ name: 'value', kind: 'key', summary: "A string token, or a symbol's description." }, MODULE],
    },
    (use, variable) => ({ kind: 'inject', token: providerName(use, 'value'), ...providerOptions(use), ...variable }),
  ),
  qualifier({
    name: 'Named',
    summary: 'Picks the provider by its token.',
    example: '@Inject @Named("MAILER") Mailer mailer',
    arguments: [{ name: 'value', kind: 'key', required: true, summary: "A string token, or a symbol's description." }],
  }),
  qualifier({
    name: 'Default',
    summary: "Java's default qualifier. It changes nothing.",
    example: '@Inject @Default CartService carts',
    arguments: [],
  }),
  qualifier({
    name: 'Optional',
    summary: 'Gives undefined when the provider is missing.',
    example: '@Inject @Optional Mailer mailer',
    arguments: [],
  }),
  injection(
    {
      name: 'EJB',
      summary: 'Injects a provider by type or by name, or the one provider that extends the type.',
      example: '@EJB(beanName = "Fast") Calculator calculator',
      arguments: [{ name: 'beanName', kind: 'key', summary: "The provider's class name or token." }, MODULE],
    },
    (use, variable) => ({ kind: 'ejb', beanName: providerName(use, 'beanName'), ...providerOptions(use), ...variable }),
  ),
  ...RESOURCE_ANNOTATIONS,
  injection(
    {
      name: 'PersistenceContext',
      summary: "Injects a data source's EntityManager.",
      example: '@PersistenceContext EntityManager em',
      arguments: [UNIT_NAME],
    },
    ({ args }, variable) => ({ kind: 'persistence-context', unitName: args.get('unitName', 'key'), ...variable }),
  ),
  injection(
    {
      name: 'PersistenceUnit',
      summary: 'Injects the DataSource of a persistence unit.',
      example: '@PersistenceUnit EntityManagerFactory emf',
      arguments: [UNIT_NAME],
    },
    ({ args }, variable) => ({ kind: 'persistence-unit', unitName: args.get('unitName', 'key'), ...variable }),
  ),
];
