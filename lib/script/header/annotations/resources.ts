import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import { Arguments } from '../arguments.js';
import { parseDuration } from '../duration.js';
import type { HeaderDraft } from '../header-draft.js';
import type { Address, Declaration, Injection } from '../header.js';
import type { Value } from '../syntax/value.js';
import { IDENTIFIER } from '../variable-name.js';
import { injection } from './injection-row.js';

export const ENVIRONMENT_PREFIX = 'java:comp/env/';

/** `@Resource` inside `@Resources`, where no declaration can follow it. */
const GROUPED_RESOURCE: AnnotationDefinition = {
  name: 'Resource',
  group: 'injection',
  summary: 'One resource of a group.',
  example: '@Resource(name = "maxItems", type = Integer.class)',
  arguments: [
    { name: 'name', kind: 'key', required: true, summary: "The resource's name. Its last part names the variable." },
    { name: 'type', kind: 'class', required: true, summary: "The variable's type." },
    { name: 'lookup', kind: 'key', summary: "The resource's name, when it differs from the variable's." },
  ],
};

function resourceName(args: Arguments, argument: string): string | undefined {
  const name = args.get(argument, 'key');
  return name?.startsWith(ENVIRONMENT_PREFIX) ? name.slice(ENVIRONMENT_PREFIX.length) : name;
}

function defaultOf(value: Value, asText: boolean): unknown {
  if (value.kind === 'literal') return (asText ? value.numeral : undefined) ?? value.value;
  if (value.kind === 'list') return value.items.map((item) => defaultOf(item, asText));
  throw new FindingError(value.offset, 'The default of a resource is plain data: a number, text in quotes, or a list.');
}

function resource({ args, declared }: AnnotationUse, variable: Declaration): Injection {
  const { initial, optional } = declared!;
  const fallback = initial && {
    offset: initial.offset,
    value: defaultOf(initial, false),
    asText: defaultOf(initial, true),
  };
  return { kind: 'resource', lookup: resourceName(args, 'lookup'), default: fallback, optional, ...variable };
}

function applyResources(use: AnnotationUse, draft: HeaderDraft): void {
  for (const member of use.args.require('value', 'annotations')) {
    if (!/(^|\.)resource$/i.test(member.name)) {
      const message = `@Resources holds only @Resource. Write it like ${use.definition.example}.`;
      throw new FindingError(member.offset, message);
    }
    const args = new Arguments(GROUPED_RESOURCE, member.offset, member.entries);
    const path = resourceName(args, 'name')!;
    const name = path.slice(path.lastIndexOf('/') + 1);
    const offset = args.offsetOf('name');
    if (!IDENTIFIER.test(name)) {
      throw new FindingError(offset, `"${name}" cannot name a variable. Write name = "myName", lookup = "${path}".`);
    }
    draft.declare(name, offset);
    const variable = { name, offset, type: args.require('type', 'class') };
    const lookup = resourceName(args, 'lookup') ?? path;
    draft.header.injections.push({ kind: 'resource', lookup, optional: false, ...variable });
  }
}

function address(args: Arguments, written: string, lookup: string): Address {
  const offset = args.offsetOf(args.has(written) ? written : lookup);
  return { offset, written: args.get(written, 'key'), lookup: resourceName(args, lookup) };
}

function webService({ args, offset, definition }: AnnotationUse, variable: Declaration): Injection {
  if (!args.has('wsdlLocation') && !args.has('lookup')) {
    throw new FindingError(offset, `@WebServiceRef needs wsdlLocation or lookup. Write it like ${definition.example}.`);
  }
  const timeout = args.get('timeout', 'text');
  const timeoutMs = timeout === undefined ? undefined : parseDuration(timeout);
  if (timeout !== undefined && !Number.isFinite(timeoutMs)) {
    throw args.fault('timeout', 'A web service needs a time limit. Write one such as "10s".');
  }
  const wsdl = address(args, 'wsdlLocation', 'lookup');
  return { kind: 'web-service', wsdl, endpoint: address(args, 'endpoint', 'endpointLookup'), timeoutMs, ...variable };
}

export const RESOURCE_ANNOTATIONS: readonly AnnotationDefinition[] = [
  injection(
    {
      name: 'Resource',
      summary: 'Injects a data source, a setting, a named resource or a service of the container.',
      example: '@Resource(lookup = "jdbc/Shop") DataSource dataSource',
      arguments: [{ name: 'lookup', alias: 'name', kind: 'key', summary: "The resource's name." }],
      acceptsDefault: true,
    },
    resource,
  ),
  {
    name: 'Resources',
    group: 'injection',
    summary: 'Injects several resources, each under its name.',
    example: `@Resources({${GROUPED_RESOURCE.example}})`,
    arguments: [{ name: 'value', kind: 'annotations', required: true, summary: 'The @Resource entries.' }],
    repeatable: true,
    apply: applyResources,
  },
  injection(
    {
      name: 'WebServiceRef',
      summary: 'Injects a SOAP client whose operations return promises.',
      example: '@WebServiceRef(wsdlLocation = "hello.wsdl") Hello hello',
      arguments: [
        { name: 'wsdlLocation', kind: 'key', summary: "The WSDL's URL, or its path from the script's folder." },
        { name: 'lookup', alias: 'name', kind: 'key', summary: 'A setting that takes the place of wsdlLocation.' },
        { name: 'endpoint', kind: 'key', summary: 'The URL to call, instead of the one in the WSDL.' },
        { name: 'endpointLookup', kind: 'key', summary: 'A setting that takes the place of endpoint.' },
        { name: 'timeout', kind: 'text', summary: 'The limit for reading the WSDL, and for each call. Default "30s".' },
      ],
    },
    webService,
  ),
];
