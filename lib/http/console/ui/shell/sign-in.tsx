import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../api/use-action.js';
import { Button, Notice, TextField } from '../kit/index.js';
import { Brand } from './brand.js';
import { signIn } from './session.js';

export function SignIn({ refusal }: { refusal: Error | undefined }): VNode {
  const [token, setToken] = useState('');
  const [remember, setRemember] = useState(false);
  const action = useAction((event: Event) => {
    event.preventDefault();
    return signIn(token.trim(), remember);
  });
  return (
    <main class="sign-in">
      <form class="card card-body stack" onSubmit={action.start}>
        <Brand />
        <h1>Sign in</h1>
        {refusal && <Notice tone="warning">{refusal.message}</Notice>}
        <TextField
          label="Access token"
          error={action.error?.message}
          type="password"
          autocomplete="off"
          required
          autofocus
          value={token}
          onText={setToken}
        />
        <label class="check">
          <input type="checkbox" checked={remember} onChange={(event) => setRemember(event.currentTarget.checked)} />
          Remember it in this browser
        </label>
        <Button type="submit" tone="primary" busy={action.isBusy}>
          Sign in
        </Button>
        <p class="muted small">If the app has a sign-in of its own, use that, and then reload this page.</p>
      </form>
    </main>
  );
}
