import type { ObjectLiteral } from 'typeorm';
import { DIALECTS } from '../source.js';
import type { Key } from './key-range.js';
import { dataSourceOf, type Query } from './walked-query.js';

/**
 * SQLite's drivers round an integer above 2^53, and a write by that key would then go to another row. The entity gets
 * it as text, as it does from the other databases.
 */
export function restoreBigIntegers(entity: ObjectLiteral, key: Key, query: Query): void {
  for (const [index, text] of key.entries()) {
    if (!/^-?\d{16,}$/.test(text) || Number.isSafeInteger(Number(text))) continue;
    const column = query.expressionMap.mainAlias!.metadata.primaryColumns[index]!;
    const { driver, options } = dataSourceOf(query);
    if (DIALECTS.get(options.type) === 'sqlite')
      column.setEntityValue(entity, driver.prepareHydratedValue(text, column));
    if (typeof column.getEntityValue(entity) !== 'number' || /double|float|real/.test(String(column.type))) continue;
    throw new TypeError(
      `$RUN.each has met a key "${column.propertyPath}" that is too big for a number, and would be rounded. ` +
        'Declare the column as "bigint", and keep its value as a string or a BigInt.',
    );
  }
}
