import type { VNode } from 'preact';
import { Page } from '../kit/page.js';

export function Screen(): VNode {
  return <Page title="Overview">{null}</Page>;
}
