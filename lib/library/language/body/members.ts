import type { Catalogue, EntityField, Member } from '../catalogue.js';
import { CONTAINER_MEMBERS } from './implicit.js';
import type { Described, Shape } from './shape.js';
import { typeOrmMembers } from './typeorm.js';

export function fieldsOf(shape: Shape, catalogue: Catalogue): EntityField[] | undefined {
  return shape.fields ?? catalogue.entities().find(({ name }) => name === shape.type)?.fields;
}

export function describeField({ name, type, relation, embedded }: EntityField): Described {
  const shape = relation ? { type: relation.entity, isList: relation.isMany } : embedded && { type, fields: embedded };
  return { item: { label: name, kind: 'property', detail: type }, shape };
}

function describeMember({ name, parameters }: Member): Described {
  const kind = parameters ? 'method' : 'property';
  return { item: { label: name, kind, detail: parameters && `(${parameters.join(', ')})` } };
}

/** Where a name comes twice, the first says more. */
export function membersOf(shape: Shape | undefined, catalogue: Catalogue, firstArgument?: string): Described[] {
  if (!shape || shape.isList || shape.isPromised) return [];
  const isNamed = shape.token !== undefined;
  const known = isNamed
    ? undefined
    : (CONTAINER_MEMBERS.get(shape.type) ?? fieldsOf(shape, catalogue)?.map(describeField));
  return known ?? [...typeOrmMembers(shape, firstArgument), ...catalogue.members(shape).map(describeMember)];
}
