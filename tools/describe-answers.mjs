// Writes the JSON Schemas of the API's answers, from the types that lib/http/openapi/answer-types.ts lists.
// A field's doc comment is its description. `Integer` and `IsoTime` say more of a number and of a string.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { root } from './run.mjs';

const { TypeFlags, SymbolFlags } = ts;
const source = join(root, 'lib/http/openapi/answer-types.ts');
const target = join(root, 'lib/http/openapi/schemas.generated.ts');

const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] };
// Reading the typings of packages would take most of the time.
const fileExists = (path) => !path.includes('/node_modules/', root.length - 1) && ts.sys.fileExists(path);
// The compiler forgets an alias of `number` or `string`, so here each one stands for its schema.
const ALIASES = `
  export type Integer = { $schema: '{ "type": "integer" }' };
  export type IsoTime = { $schema: '{ "type": "string", "format": "date-time" }' };`;
const readFile = (path) => (path.endsWith('/lib/common/json-types.ts') ? ALIASES : ts.sys.readFile(path));
const host = Object.assign(ts.createCompilerHost(options), { fileExists, readFile });
const program = ts.createProgram([source], options, host);
const checker = program.getTypeChecker();

const lists = checker.getSymbolAtLocation(program.getSourceFile(source)).exports;
const [components, answers] = ['Components', 'Answers'].map((list) =>
  checker.getDeclaredTypeOfSymbol(lists.get(list)).getProperties(),
);
const componentNames = new Map(components.map((field) => [checker.getTypeOfSymbol(field), field.name]));

function refOrSchema(type, path) {
  const name = componentNames.get(type);
  return name ? { $ref: `#/components/schemas/${name}` } : schemaOf(type, path);
}

function schemaOf(type, path) {
  if (type.flags & TypeFlags.Unknown) return {};
  if (type.flags & TypeFlags.String) return { type: 'string' };
  if (type.flags & TypeFlags.Number) return { type: 'number' };
  if (type.flags & TypeFlags.BooleanLike) return { type: 'boolean' };
  if (type.flags & TypeFlags.Null) return { type: 'null' };
  if (type.isUnion()) return unionSchema(type.types, path);
  const alias = type.getProperty('$schema');
  if (alias) return JSON.parse(checker.getTypeOfSymbol(alias).value);
  if (checker.isArrayType(type)) return { type: 'array', items: refOrSchema(checker.getTypeArguments(type)[0], path) };
  const isData = type.getProperties().every(({ flags }) => !(flags & SymbolFlags.Method));
  if (type.flags & (TypeFlags.Object | TypeFlags.Intersection) && isData) return objectSchema(type, path);
  throw new Error(
    `${path} has the type ${checker.typeToString(type)}, which has no schema. Restate the field in ${source}.`,
  );
}

function unionSchema(members, path) {
  const texts = members.filter((type) => type.isStringLiteral()).map(({ value }) => value);
  // `boolean` is there as `true` and `false`, and `undefined` for a field that is optional.
  const isSkipped = (type) =>
    type.flags & (TypeFlags.StringLiteral | TypeFlags.Undefined | TypeFlags.Null) ||
    (type === checker.getFalseType() && members.includes(checker.getTrueType()));
  const schemas = members.filter((type) => !isSkipped(type)).map((type) => refOrSchema(type, path));
  if (texts.length > 0) schemas.push({ type: 'string', enum: texts });
  if (members.includes(checker.getNullType())) schemas.push({ type: 'null' });
  if (schemas.length === 1) return schemas[0];
  const isPlain = schemas.every((schema) => Object.keys(schema).join() === 'type' && schema.type !== 'null');
  return isPlain ? { type: schemas.map(({ type }) => type) } : { anyOf: schemas };
}

function objectSchema(type, path) {
  const fields = type.getProperties();
  const required = fields.filter(({ flags }) => !(flags & SymbolFlags.Optional)).map(({ name }) => name);
  const properties = Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field, path)]));
  const others = type.getStringIndexType();
  const rest = others && refOrSchema(others, path);
  const isAnything = rest && Object.keys(rest).length === 0;
  if (fields.length === 0) return { type: 'object', additionalProperties: isAnything ? undefined : rest };
  return {
    type: 'object',
    properties,
    required: required.length > 0 ? required : undefined,
    additionalProperties: isAnything || rest,
  };
}

function fieldSchema(field, path) {
  const schema = refOrSchema(checker.getTypeOfSymbol(field), `${path}.${field.name}`);
  const description = ts.displayPartsToString(field.getDocumentationComment(checker)).replace(/\s+/g, ' ');
  return { ...schema, description: description || undefined };
}

const constant = (name, fields) => {
  const entries = fields.map((field) => [field.name, schemaOf(checker.getTypeOfSymbol(field), field.name)]);
  return `export const ${name} = ${JSON.stringify(Object.fromEntries(entries))};\n`;
};
writeFileSync(`${target}.${process.pid}`, constant('COMPONENTS', components) + constant('ANSWERS', answers));
renameSync(`${target}.${process.pid}`, target);
