import { describe, type ArgumentRole, type Described, type Shape } from './shape.js';

type Result = 'one' | 'list' | 'new' | 'number' | 'boolean' | 'other';

/** What a repository and an EntityManager have in common, in every TypeORM that is served. */
const ENTITY_METHODS: readonly (readonly [name: string, parameters: string, Result, documentation: string])[] = [
  ['find', 'options?', 'list', 'The rows that fit the options.'],
  ['findBy', 'where', 'list', 'The rows that match.'],
  ['findOne', 'options', 'one', 'The first row that fits the options, or null.'],
  ['findOneBy', 'where', 'one', 'The first row that matches, or null.'],
  ['findOneOrFail', 'options', 'one', 'The first row that fits the options. Rejects when there is none.'],
  ['findOneByOrFail', 'where', 'one', 'The first row that matches. Rejects when there is none.'],
  ['findAndCount', 'options?', 'other', 'A page of rows, and how many there are in all.'],
  ['findAndCountBy', 'where', 'other', 'The rows that match, and their number.'],
  ['count', 'options?', 'number', 'How many rows fit the options.'],
  ['countBy', 'where', 'number', 'How many rows match.'],
  ['exists', 'options?', 'boolean', 'Whether any row fits the options.'],
  ['existsBy', 'where', 'boolean', 'Whether any row matches.'],
  ['sum', 'column, where?', 'number', 'The sum of a column.'],
  ['average', 'column, where?', 'number', 'The mean of a column.'],
  ['minimum', 'column, where?', 'number', 'The least value of a column.'],
  ['maximum', 'column, where?', 'number', 'The greatest value of a column.'],
  ['create', 'values?', 'new', 'A new entity that is not saved yet.'],
  ['save', 'values', 'one', 'Inserts or updates, with cascades and listeners.'],
  ['insert', 'values', 'other', 'Inserts with one statement.'],
  ['upsert', 'values, conflictPaths', 'other', 'Inserts, or updates the row that is in the way.'],
  ['update', 'where, values', 'other', 'Updates the rows that match, without loading them.'],
  ['increment', 'where, column, amount', 'other', 'Adds to a column of the rows that match.'],
  ['decrement', 'where, column, amount', 'other', 'Subtracts from a column of the rows that match.'],
  ['delete', 'where', 'other', 'Deletes the rows that match, without loading them.'],
  ['softDelete', 'where', 'other', 'Sets the delete date of the rows that match.'],
  ['restore', 'where', 'other', 'Clears the delete date of the rows that match.'],
  ['remove', 'entities', 'other', 'Deletes loaded entities, with cascades and listeners.'],
];

const ROLES: Record<string, ArgumentRole> = { entity: 'entity', options: 'options', where: 'fields', values: 'fields' };
const QUERY = describe('query(sql, parameters?): Promise', 'Runs a statement of SQL.');
const MANAGER: Described = { ...describe('manager: EntityManager'), shape: { type: 'EntityManager' } };

function entityMethods(entity: string, leading: string[]): Described[] {
  return ENTITY_METHODS.map(([name, own, result, documentation]) => {
    const parameters = [...leading, ...own.split(', ')];
    const types = { one: entity, new: entity, list: `${entity}[]`, number: result, boolean: result, other: undefined };
    const type = types[result];
    const shown = result === 'new' ? type : `Promise${type ? `<${type}>` : ''}`;
    const isEntity = ['one', 'new', 'list'].includes(result);
    return {
      ...describe(`${name}(${parameters.join(', ')}): ${shown}`, documentation),
      shape: isEntity ? { type: entity, isList: result === 'list', isPromised: result !== 'new' } : undefined,
      takes: parameters.map((parameter) => ROLES[parameter.replace('?', '')] ?? 'other'),
    };
  });
}

function sourceMethods(entity: string): Described[] {
  const getRepository = describe(`getRepository(entity): Repository<${entity}>`, "The entity's repository.");
  return [
    { ...getRepository, shape: { type: 'Repository', entity }, takes: ['entity'] },
    describe('transaction(work): Promise', 'Calls the function with an EntityManager, in a transaction.'),
    QUERY,
  ];
}

/** `argument` is the entity that a call names first, on which an EntityManager's results depend. */
export function typeOrmMembers({ type, entity = 'Entity' }: Shape, argument = 'Entity'): Described[] {
  if (type === 'Repository') return [...entityMethods(entity, []), QUERY, MANAGER];
  if (type === 'EntityManager') return [...entityMethods(argument, ['entity']), ...sourceMethods(argument)];
  return type === 'DataSource' ? [...sourceMethods(argument), MANAGER] : [];
}

export const FIND_OPTIONS: Record<string, string> = {
  'where: object | object[]': 'The values to match. Of a list, any one may match.',
  'relations: object': 'The relations to load.',
  'select: object': 'The columns to load.',
  'order: object': 'The columns to sort by, each "ASC" or "DESC".',
  'skip: number': 'How many rows to pass over.',
  'take: number': 'The most rows to give.',
  'withDeleted: boolean': 'Includes soft-deleted rows.',
};
