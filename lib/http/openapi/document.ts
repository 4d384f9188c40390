import type { ScriptInfo } from '../../execution/script-info.js';
import { HISTORY_PATHS } from './history-paths.js';
import { LANGUAGE_PATHS } from './language-paths.js';
import { libraryPaths } from './library-paths.js';
import { answer, ERROR_RESPONSES, operation, type PathItem } from './operation.js';
import { ref, TEXT } from './schema-parts.js';
import { SCHEMAS } from './schemas.js';
import { scriptPaths } from './script-paths.js';
import { STATUS } from './status-schema.js';

function about(id: string, summary: string, needs: string, found: object): PathItem {
  return { get: operation({ id, tag: 'App', summary, needs, answers: { 200: found } }) };
}

const APP_PATHS: Record<string, PathItem> = {
  '/api/me': about('getMe', 'Describe the caller', 'any permission', answer('The caller and the mode.', ref('Me'))),
  '/api/status': about(
    'getStatus',
    'Describe the state of this process',
    '`edit` or `approve`',
    answer('The state.', STATUS),
  ),
  '/api/metrics': about('getMetrics', 'Scrape the metrics', '`view`', answer('Prometheus text.', TEXT, 'text/plain')),
  '/api/openapi.json': about('getOpenApi', 'Describe the API', '`view`', answer('This document.', { type: 'object' })),
};

/** The API as one caller sees it. It is meant for `JSON.stringify`, which drops the fields that are undefined. */
export function openApiDocument({ scripts, isFull }: { scripts: ScriptInfo[]; isFull: boolean }): object {
  return {
    openapi: '3.1.0',
    info: { title: 'Fluid Script', version: '1', description: 'Runs and manages the scripts of a live app.' },
    // Relative to api/openapi.json, so it holds behind any prefix or proxy.
    servers: [{ url: '..' }],
    security: [{ bearer: [] }],
    paths: {
      ...libraryPaths(isFull),
      ...(isFull && LANGUAGE_PATHS),
      ...HISTORY_PATHS,
      ...APP_PATHS,
      ...scriptPaths(scripts),
    },
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      schemas: SCHEMAS,
      responses: ERROR_RESPONSES,
    },
  };
}
