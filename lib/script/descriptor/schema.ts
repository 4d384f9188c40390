import { TRANSACTION_ATTRIBUTES } from '../header/header.js';
import type { DescriptorSection, ScriptSettings } from './descriptor.js';

// schema/descriptor.schema.json is written from this file, by `npx vitest run test/script/descriptor/schema --update`.
// A `title` says what a value must be, and messages quote it.

const flag = { title: 'true or false', type: 'boolean' };
const marker = { title: 'true, or left out', const: true };
const name = { title: 'a name', type: 'string', pattern: '\\S' };
const names = { title: 'a list of names, such as [admin]', type: 'array', items: name };

const mapping = (properties: object): object => ({
  title: 'a mapping of keys to values',
  type: 'object',
  properties,
  additionalProperties: false,
});
const byName = (value: object | true): object => ({
  title: 'a mapping of names to values',
  type: 'object',
  additionalProperties: value,
});

const schedule = {
  ...mapping({
    cron: { title: 'a cron expression', type: 'string' },
    zone: { ...name, description: 'An IANA time zone.' },
  }),
  title: 'a cron expression, or { cron, zone }',
  type: ['string', 'object'],
  required: ['cron'],
};

const script: Record<keyof ScriptSettings, object> = {
  enabled: { ...flag, description: 'False excludes the script. True lifts @Disabled and @Profile.' },
  schedule: {
    ...schedule,
    title: 'a cron expression, { cron, zone }, or a list of them',
    description: 'Replaces every @Schedule. An empty list removes them.',
    type: [...schedule.type, 'array'],
    items: schedule,
  },
  startupOrder: { title: 'a whole number', description: 'Replaces the order of @Startup.', type: 'integer' },
  timeout: { title: 'a time with its unit, such as 30s, or none', description: 'Replaces @Timeout.', type: 'string' },
  transactionAttribute: {
    title: `one of ${TRANSACTION_ATTRIBUTES.join(', ')}`,
    description: 'Replaces @TransactionAttribute and @Transactional.',
    enum: TRANSACTION_ATTRIBUTES,
  },
  rolesAllowed: {
    ...names,
    title: 'a list of at least one role, such as [admin]',
    description: 'Lets a caller run the script only with one of these roles.',
    minItems: 1,
  },
  permitAll: { ...marker, description: 'Lets any caller run the script.' },
  denyAll: { ...marker, description: 'Lets nobody run the script, not even a trigger.' },
  runAs: { ...name, description: 'Replaces @RunAs.' },
  interceptors: {
    ...names,
    title: 'a list of class names, such as [Audit]',
    description: 'Replaces @Interceptors.',
  },
  excludeDefaultInterceptors: { ...flag, description: "Whether to leave out the module's default interceptors." },
  params: { ...byName(true), description: 'Defaults of parameters.' },
};

const resource = {
  ...mapping({
    dataSource: { ...name, description: 'The name of a TypeORM data source.' },
    value: { description: 'An environment entry.' },
    token: { ...name, description: "A provider's token." },
  }),
  title: 'a mapping with exactly one of dataSource, value and token',
  minProperties: 1,
  maxProperties: 1,
};

const section: Record<keyof DescriptorSection, object> = {
  resources: { ...byName({ $ref: '#/definitions/resource' }), description: 'Names for @Resource.' },
  roles: { ...byName(names), description: "For a role that headers name, the app's own roles that count as it too." },
  scripts: {
    ...byName({ $ref: '#/definitions/script' }),
    description: 'Overrides of headers, by script name. "*" stands for any characters.',
  },
};

export const DESCRIPTOR_SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  description: 'The deployment descriptor of nestjs-fluid-script.',
  ...mapping({
    $schema: { title: 'a path or an address', type: 'string' },
    ...section,
    profiles: { ...byName(mapping(section)), description: 'Sections that apply under one profile only.' },
  }),
  definitions: { script: mapping(script), resource },
};
