import { Droplet } from 'lucide-preact';
import type { VNode } from 'preact';

export function Brand(): VNode {
  return (
    <span class="brand">
      <span class="brand-mark">
        <Droplet />
      </span>
      <span class="brand-name">FluidScript</span>
    </span>
  );
}
