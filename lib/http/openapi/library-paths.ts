import { answer, inHeader, inPath, inQuery, operation, type PathItem } from './operation.js';
import { PAGING } from './history-paths.js';
import { REASON, RUN_FIELDS, RUN_OUTCOMES } from './run-request.js';
import { FLAG, listOf, objectOf, pageOf, ref, TEXT } from './schema-parts.js';

const tag = 'Scripts';
const NAME = inPath('name');
const IF_MATCH = inHeader('If-Match', 'The ETag of the text that this change is based on.');
const PENDING = answer('The change waits for approval.', ref('Run'));

function scriptAnswer(description: string): object {
  return {
    ...answer(description, ref('Script')),
    headers: { ETag: { description: 'The revision, in quotes.', schema: TEXT } },
  };
}

const EDITING: PathItem = {
  put: operation({
    id: 'saveScript',
    tag,
    summary: 'Save a user script',
    needs: '`edit`',
    parameters: [NAME, IF_MATCH, inHeader('If-None-Match', 'With `*`, saves only when the name is free.')],
    body: objectOf({ source: TEXT }, { reason: REASON }),
    answers: { 200: scriptAnswer('Replaced.'), 201: scriptAnswer('Created.'), 202: PENDING },
    errors: [409, 412, 429, 503],
  }),
  delete: operation({
    id: 'deleteScript',
    tag,
    summary: 'Delete a user script',
    needs: '`edit`',
    parameters: [NAME, IF_MATCH],
    body: objectOf({}, { reason: REASON }),
    answers: { 202: PENDING, 204: { description: 'Deleted.' } },
    errors: [404, 409, 412, 429, 503],
  }),
};

const EVALUATION: PathItem = {
  post: operation({
    id: 'evaluate',
    tag,
    summary: 'Run source text',
    needs: '`eval`',
    body: objectOf({ source: TEXT }, RUN_FIELDS),
    ...RUN_OUTCOMES,
  }),
};

export function libraryPaths(isFull: boolean): Record<string, PathItem> {
  return {
    '/api/scripts': {
      get: operation({
        id: 'listScripts',
        tag,
        summary: 'List the scripts',
        needs: '`view`',
        answers: { 200: answer('The scripts that the caller may see.', objectOf({ items: listOf(ref('Script')) })) },
      }),
    },
    '/api/scripts/{name}': {
      get: operation({
        id: 'getScript',
        tag,
        summary: 'Describe a script',
        needs: '`view`',
        parameters: [NAME],
        answers: { 200: scriptAnswer('The script.') },
        errors: [404],
      }),
      patch: operation({
        id: 'switchScript',
        tag,
        summary: 'Enable or disable a script',
        needs: '`edit`',
        parameters: [NAME, IF_MATCH],
        body: objectOf({ enabled: FLAG }),
        answers: { 200: scriptAnswer('The script.') },
        errors: [404, 409, 412, 503],
      }),
      ...(isFull && EDITING),
    },
    '/api/scripts/{name}/revisions': {
      get: operation({
        id: 'listRevisions',
        tag,
        summary: "List a user script's texts",
        needs: '`edit`',
        parameters: [NAME, ...inQuery(PAGING)],
        answers: { 200: answer('Newest first.', pageOf('Revision')) },
        errors: [400, 503],
      }),
    },
    '/api/scripts/{name}/runs': {
      post: operation({
        id: 'runScript',
        tag,
        summary: 'Run a script',
        needs: '`run`',
        parameters: [NAME],
        body: objectOf({}, RUN_FIELDS),
        ...RUN_OUTCOMES,
      }),
    },
    ...(isFull && { '/api/eval': EVALUATION }),
  };
}
