import { parseHeader } from '../../script/header/parse-header.js';
import { toProblem, type Problem } from '../../common/problem.js';

const MESSAGE = 'Editors and linters end the comment at this "*/". Write "*\\/", which means the same.';

/** What loads, and is better written another way. One piece of advice is enough for a header. */
export function adviceFor(file: string, text: string): Problem[] {
  const { span, findings } = parseHeader(text);
  if (!span || findings.length > 0) return [];
  const offset = text.indexOf('*/', span.start + '/*'.length);
  return offset + '*/'.length < span.end ? [toProblem(file, text, { offset, message: MESSAGE })] : [];
}
