import { payloadsOf, type Header, type Injection, type TypeRef } from '../../../script/header/header.js';
import { printType } from '../../../script/header/syntax/declaration.js';
import { rowType } from '../../../script/params/csv/columns.js';
import type { Described, Shape } from './shape.js';

const SYNONYMS = new Map([
  ['TreeRepository', 'Repository'],
  ['MongoRepository', 'Repository'],
  ['EntityManagerFactory', 'DataSource'],
  ['TimerService', 'SchedulerRegistry'],
]);

function shapeOf({ name, args: [argument], array }: TypeRef): Shape {
  const type = name.split('.').at(-1)!;
  if (type === 'Array' && argument) return { ...shapeOf(argument), isList: true };
  return { type: SYNONYMS.get(type) ?? type, entity: argument && shapeOf(argument).type, isList: array };
}

function injectedShape(injection: Injection): Shape {
  const shape = shapeOf(injection.type);
  if (injection.kind === 'inject') return { ...shape, token: injection.token, module: injection.module };
  if (injection.kind === 'ejb') return { ...shape, token: injection.beanName, module: injection.module };
  return injection.kind === 'resource' ? { ...shape, resource: injection.lookup ?? injection.name } : shape;
}

function variable(label: string, detail: string, shape?: Shape, documentation?: string): Described {
  return { item: { label, kind: 'variable', detail, documentation }, shape };
}

export function headerVariables(header: Header): Described[] {
  const imported = header.imports.flatMap((item) => {
    if (item.kind === 'module') return item.names.map(({ local }) => variable(local, `import from ${item.specifier}`));
    return item.wildcard ? [] : [variable(item.path.at(-1)!, `import of ${item.path.join('.')}`)];
  });
  return [
    ...header.params.map(({ name, typeName, array, description, columns }) => {
      const detail = columns ? `${rowType(columns)}[]` : typeName + (array ? '[]' : '');
      return variable(name, detail, { type: typeName, isList: array }, description);
    }),
    ...header.injections.map((item) => variable(item.name, printType(item.type), injectedShape(item))),
    ...payloadsOf(header).map(({ name, type }) => variable(name, printType(type), shapeOf(type))),
    ...imported,
  ];
}
