import { stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Address } from '../../header/header.js';
import { FindingError } from '../../../common/problem.js';
import type { Binding } from '../binding.js';
import { explainUnset, lookUpEntry } from '../environment/entry-lookup.js';
import { TEXT } from '../environment/entry-types.js';
import { loadOptionalPeer } from '../imports/optional-peer.js';
import type { SoapPackage } from '../soap/soap-package.js';
import { WebService } from '../soap/web-service.js';
import type { InjectionOf, ResolverContext } from './resolver.js';

const DEFAULT_TIMEOUT_MS = 30_000;

interface GivenLocation {
  text: string;
  /** Says where the text came from. It does not quote it, since a URL may hold a password. */
  refuse(fault: string): never;
}

async function locate(
  address: Address,
  argument: string,
  context: ResolverContext,
): Promise<GivenLocation | undefined> {
  const { lookup, written, offset } = address;
  const entry = lookup === undefined ? undefined : await lookUpEntry(context, lookup, TEXT);
  const text = (entry?.value as string | undefined) ?? written;
  if (text === undefined) {
    if (lookup === undefined) return undefined;
    throw new FindingError(offset, `${explainUnset(context, lookup)}, or add ${argument} = "…".`);
  }
  const refuse = (fault: string): never => {
    throw new FindingError(offset, `${entry ? `The setting "${lookup}"` : `The argument "${argument}"`} ${fault}`);
  };
  return { text: text.trim(), refuse };
}

function httpUrl({ text, refuse }: GivenLocation): string {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? text : refuse('must be a valid http:// or https:// URL.');
}

async function wsdlLocation(place: GivenLocation, script: string): Promise<string> {
  const { text } = place;
  const isFileUrl = /^file:/i.test(text);
  if (!isFileUrl && /^[a-z][a-z\d+.-]+:/i.test(text)) return httpUrl(place);
  const file = isFileUrl ? fileURLToPath(text) : resolve(dirname(script), text);
  if ((await stat(file).catch(() => undefined))?.isFile()) return file;
  return place.refuse(`names a WSDL file that does not exist. A relative path starts from ${dirname(script)}.`);
}

export async function resolveWebService(
  { name, wsdl, endpoint, timeoutMs = DEFAULT_TIMEOUT_MS }: InjectionOf<'web-service'>,
  context: ResolverContext,
): Promise<Binding> {
  const location = await wsdlLocation((await locate(wsdl, 'wsdlLocation', context))!, context.file);
  const target = await locate(endpoint, 'endpoint', context);
  const settings = { name, location, endpoint: target && httpUrl(target), timeoutMs };
  const soap = await loadOptionalPeer<SoapPackage>('soap', '@WebServiceRef');
  const service = new WebService(soap, settings, context.container.closed);
  return {
    kind: 'per-run',
    name,
    create: (run) => ({ value: service.clientFor(run.sessionContext as { signal: AbortSignal }) }),
  };
}
