import type { EntityMetadata } from 'typeorm';
import type { AppEntity } from '../../../script/injection/host/entities.js';
import type { EntityField, EntitySummary } from '../catalogue.js';

type Group = Pick<EntityMetadata, 'columns' | 'relations' | 'embeddeds'>;

export function summariseEntity({ name, target, dataSource }: AppEntity): EntitySummary {
  if (!dataSource.isInitialized) return { name, fields: [] };
  const metadata = dataSource.getMetadata(target);
  return { name, table: metadata.tableName, fields: fieldsOf(metadata, undefined) };
}

/** An entity lists the columns of its embedded groups among its own, so `owner` tells which are meant. */
function fieldsOf({ columns, relations, embeddeds }: Group, owner: Group | undefined): EntityField[] {
  const ownRelations = relations.filter(({ embeddedMetadata }) => embeddedMetadata === owner);
  const ownColumns = columns.filter(
    ({ embeddedMetadata, isVirtual, propertyName }) =>
      embeddedMetadata === owner && !isVirtual && !ownRelations.some((other) => other.propertyName === propertyName),
  );
  return [
    ...ownColumns.map(({ propertyName, type, isNullable, isPrimary }) => {
      const typeName = typeof type === 'function' ? type.name : String(type);
      const notes = `${isNullable ? ' | null' : ''}${isPrimary ? ', primary key' : ''}`;
      return { name: propertyName, type: typeName + notes };
    }),
    ...ownRelations.map(({ propertyName, inverseEntityMetadata: { name }, isOneToMany, isManyToMany }) => {
      const isMany = isOneToMany || isManyToMany;
      return { name: propertyName, type: isMany ? `${name}[]` : name, relation: { entity: name, isMany } };
    }),
    ...embeddeds.map((group) => ({ name: group.propertyName, type: 'embedded', embedded: fieldsOf(group, group) })),
  ];
}
