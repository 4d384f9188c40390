import type { VNode } from 'preact';
import type { ParamInfo, ParamIssue } from '../api/types.js';
import { Field } from '../kit/index.js';
import { CONTROLS } from './controls.js';
import { CsvPreview } from './csv-preview.js';
import { InputError, readValue } from './read-value.js';
import { kindOf, valueOf, type FormValues } from './values.js';
import { hintOf, labelOf } from './wording.js';
import './form.css';

interface ParamFieldsProps {
  /** The script that can preview a file. A draft has none. */
  script?: string;
  params: ParamInfo[];
  /** A missing value shows the default. */
  values: FormValues;
  issues: ParamIssue[];
  onChange(values: FormValues): void;
}

export function readForm(
  params: ParamInfo[],
  values: FormValues,
): { params: Record<string, unknown>; issues: ParamIssue[] } {
  const entries: [string, unknown][] = [];
  const issues: ParamIssue[] = [];
  for (const param of params) {
    try {
      const value = readValue(param, valueOf(param, values));
      if (value !== undefined) entries.push([param.name, value]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      issues.push({ param: param.name, message: error.message });
    }
  }
  return { params: Object.fromEntries(entries), issues };
}

export function ParamFields({ script, params, values, issues, onChange }: ParamFieldsProps): VNode {
  return (
    <div class="form-fields">
      {params.map((param) => {
        const { name } = param;
        const kind = kindOf(param);
        const Control = CONTROLS[kind];
        const label = (
          <>
            {labelOf(name)}
            {param.optional && param.default === undefined && <span class="form-optional"> (optional)</span>}
          </>
        );
        // The server's messages begin with the name in the code.
        const error = issues.find((issue) => issue.param === name)?.message.replace(`"${name}" `, 'This ');
        const [base64] = kind === 'file' ? (valueOf(param, values) as string[]) : [];
        return (
          <div key={name} class={`form-${kind}-field`}>
            <Field label={label} hint={hintOf(param)} error={error}>
              {(field) => (
                <Control
                  param={param}
                  field={field}
                  value={valueOf(param, values)}
                  onChange={(value) => onChange({ ...values, [name]: value })}
                />
              )}
            </Field>
            {script && base64 !== undefined && error === undefined && (
              <CsvPreview script={script} param={param} base64={base64} />
            )}
          </div>
        );
      })}
    </div>
  );
}
