import type { VNode } from 'preact';
import { Field } from '../kit/field.js';

/** The app judges the name. This keeps out only what would change the request's path. */
const ONE_SEGMENT = String.raw`[^.\/][^\/]*`;

export function NameField({ name, onChange }: { name: string; onChange(name: string): void }): VNode {
  return (
    <Field label="Name" hint="Dots group scripts, as in reports.daily.">
      {(field) => (
        <input
          {...field}
          type="text"
          required
          pattern={ONE_SEGMENT}
          title="A name has no slash, and does not start with a dot."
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
