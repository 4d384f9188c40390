import type { VNode } from 'preact';
import { TextField } from '../kit/index.js';

/** The app judges the name. This keeps out only what would change the request's path. */
const ONE_SEGMENT = String.raw`[^.\/][^\/]*`;

export function NameField({ name, onChange }: { name: string; onChange(name: string): void }): VNode {
  return (
    <TextField
      label="Name"
      hint="Dots group scripts, as in reports.daily."
      required
      pattern={ONE_SEGMENT}
      title="A name has no slash, and does not start with a dot."
      autocomplete="off"
      autocapitalize="off"
      spellcheck={false}
      value={name}
      onText={onChange}
    />
  );
}
