import type { VNode } from 'preact';
import { useLoad } from '../api/use-load.js';
import { Await, Empty, Page } from '../kit/index.js';
import { route } from '../shell/route.js';
import { can } from '../shell/session.js';
import { findScript } from './requests.js';
import { ScriptList } from './script-list.js';
import { BACK, ScriptPage } from './script-page.js';
import './scripts.css';

export function Screen(): VNode {
  const { item } = route.value;
  if (!can('view')) {
    return (
      <Page title="Scripts">
        <Empty title="There is nothing to show here">Reading scripts needs the permission "view".</Empty>
      </Page>
    );
  }
  return item === undefined ? <ScriptList /> : <NamedScript key={item} name={item} />;
}

function NamedScript({ name }: { name: string }): VNode {
  const loaded = useLoad((signal) => findScript(name, signal), [name]);
  if (loaded.data !== undefined) return <ScriptPage name={loaded.data?.name ?? name} initial={loaded.data} />;
  return (
    <Page wide title={name} back={BACK}>
      <Await of={loaded}>{() => null}</Await>
    </Page>
  );
}
