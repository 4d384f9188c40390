import type { VNode } from 'preact';
import { scriptNameFault } from '../../../header/script-name.js';
import { Field } from '../kit/field.js';

export function assertName(name: string): void {
  const fault = scriptNameFault(name);
  if (fault) throw new Error(fault);
}

export function NameField({ name, onChange }: { name: string; onChange(name: string): void }): VNode {
  return (
    <Field label="Name" hint="Dots group scripts, as in reports.daily.">
      {(field) => (
        <input
          {...field}
          type="text"
          required
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={name}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}
