import { compileFunction } from 'node:vm';
import { REFUSED } from './convert.js';
import type { PreparedParam } from './prepared-param.js';

export type Read = (input: unknown) => unknown[];

/**
 * Writes a reader for one script's parameters, for an object with nothing wrong in it. Anything else goes to
 * `general`. One function for all scripts would see too many shapes of input for V8 to make it fast.
 */
export function quickReader(params: readonly PreparedParam[], general: Read): Read {
  const each = (write: (param: PreparedParam, index: number) => string, separator = ''): string =>
    params.map(write).join(separator);
  const code = `
    ${each((_, n) => `const { check: check${n}, whenAbsent: absent${n} } = params[${n}];`)}
    return (input = {}) => {
      if (typeof input !== 'object' || input === null || Array.isArray(input)) return general(input);
      let isEmpty = true;
      ${each((_, n) => `let value${n};`)}
      for (const name in input) {
        if (!hasOwn.call(input, name)) continue;
        isEmpty = false;
        ${each(({ spec }, n) => `if (name === ${JSON.stringify(spec.name)}) value${n} = input[name]; else `)} return general(input);
      }
      if (isEmpty && input instanceof map) return general(input);
      ${each(
        (
          { nullIsAbsent },
          n,
        ) => `value${n} = value${n} ${nullIsAbsent ? '==' : '==='} undefined ? absent${n}() : check${n}(value${n});
          if (value${n} === refused) return general(input);`,
      )}
      return [${each((_, n) => `value${n}`, ',')}];
    };`;
  const scope = { params, general, refused: REFUSED, map: Map, hasOwn: Object.prototype.hasOwnProperty };
  return compileFunction(code, Object.keys(scope))(...Object.values(scope)) as Read;
}
