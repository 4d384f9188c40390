import { TypedProject } from '../../library/language/typed/typed-project.js';
import { appRootAbove } from '../../library/files/enclosing-folders.js';
import { toProblem } from '../../common/problem.js';
import type { LoadedText, Remark } from './report.js';

/** `missing` says why some or all of the scripts were not checked. */
export async function checkTypes(
  scripts: LoadedText[],
  tsconfig: string | undefined,
): Promise<{ remarks: Remark[]; missing?: string }> {
  const remarks: Remark[] = [];
  let missing: string | undefined;
  for (const root of new Set(scripts.map((script) => appRootAbove(script.root)))) {
    const project = await TypedProject.open(root, tsconfig);
    if ('missing' in project) {
      missing ??= project.missing;
      continue;
    }
    try {
      for (const { file, text } of scripts.filter((script) => appRootAbove(script.root) === root)) {
        for (const { from: offset, message, severity } of project.diagnostics(file, text)) {
          if (severity !== 'info') remarks.push({ ...toProblem(file, text, { offset, message }), severity });
        }
      }
    } finally {
      project.close();
    }
  }
  return { remarks, missing };
}
