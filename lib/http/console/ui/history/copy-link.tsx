import { Link } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button, toast } from '../kit/index.js';

export function CopyLink(): VNode {
  return (
    <Button icon={Link} onClick={copyAddress}>
      Copy link
    </Button>
  );
}

async function copyAddress(): Promise<void> {
  try {
    await navigator.clipboard.writeText(location.href);
    toast('Link copied');
  } catch {
    // A page that is served over plain HTTP has no clipboard.
    toast('The browser does not allow copying here. Copy the link from the address bar.');
  }
}
