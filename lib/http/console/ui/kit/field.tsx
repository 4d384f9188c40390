import type { ComponentChildren, ComponentProps, VNode } from 'preact';
import { useId } from 'preact/hooks';

export interface ControlProps {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
}

interface FieldProps {
  label: ComponentChildren;
  hint?: ComponentChildren;
  error?: string;
  /** Spread the props on the input. */
  children(props: ControlProps): VNode;
}

export function Field({ label, hint, error, children }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field stack">
      <label for={id}>{label}</label>
      {children({ id, 'aria-invalid': error !== undefined, 'aria-describedby': `${id}-notes` })}
      <div id={`${id}-notes`} class="field-notes">
        {error !== undefined && (
          <p class="field-error" role="alert">
            {error}
          </p>
        )}
        {hint && <p class="muted">{hint}</p>}
      </div>
    </div>
  );
}

type TextFieldProps = Omit<FieldProps, 'children'> & ComponentProps<'input'> & { onText(text: string): void };

export function TextField({ label, hint, error, onText, ...input }: TextFieldProps): VNode {
  return (
    <Field label={label} hint={hint} error={error}>
      {(control) => (
        <input type="text" {...control} {...input} onInput={(event) => onText(event.currentTarget.value)} />
      )}
    </Field>
  );
}
