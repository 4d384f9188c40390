import { WifiOff } from 'lucide-preact';
import type { VNode } from 'preact';
import { isConnected } from '../api/client.js';
import { Loading, Toasts } from '../kit/index.js';
import { Frame } from './frame.js';
import { session } from './session.js';
import { SignIn } from './sign-in.js';

export function App(): VNode {
  const current = session.value;
  return (
    <>
      <div role="status">
        {!isConnected.value && (
          <p class="offline">
            <WifiOff /> The app cannot be reached. Trying again…
          </p>
        )}
      </div>
      {current.state === 'checking' && <Loading />}
      {current.state === 'out' && <SignIn refusal={current.refusal} />}
      {current.state === 'in' && <Frame key={current.me.name} />}
      <Toasts />
    </>
  );
}
