import { LogOut, Moon, Sun } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { currentToken } from '../api/token.js';
import { useLoad } from '../api/use-load.js';
import { Badge, Button, Empty, ErrorNotice, Loading, Page } from '../kit/index.js';
import { Brand } from './brand.js';
import { focusTop, href, route } from './route.js';
import { SECTIONS, type Section } from './sections.js';
import { can, me, signOut } from './session.js';
import { isDark, toggleTheme } from './theme.js';

export function Frame(): VNode {
  const { section: id, item } = route.value;
  const allowed = SECTIONS.filter(({ needs, isFullOnly }) => can(...needs) && (!isFullOnly || me().mode === 'full'));
  const section = id === '' ? allowed[0] : SECTIONS.find((candidate) => candidate.id === id);
  const isOpen = section && (allowed.includes(section) || (item !== undefined && section.isItemOpen));
  const { name, profile } = me();
  const main = useRef<HTMLElement>(null);
  const place = `${id}/${item}`;
  const firstPlace = useRef<string | null>(place);
  useEffect(() => {
    if (firstPlace.current === place) return;
    firstPlace.current = null;
    focusTop();
  }, [place]);
  // On a phone the menu scrolls sideways.
  useEffect(
    () => void document.querySelector('.menu [aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' }),
    [id],
  );

  return (
    <div class="frame">
      <header class="top-bar">
        <button type="button" class="button skip" onClick={() => main.current?.focus()}>
          Skip to content
        </button>
        <Brand />
        <Badge tone={profile === 'production' ? 'danger' : 'info'} title="The app's active profile">
          {profile}
        </Badge>
        <span class="who">{name}</span>
        <Button
          tone="quiet"
          icon={isDark.value ? Sun : Moon}
          label={isDark.value ? 'Use the light theme' : 'Use the dark theme'}
          onClick={toggleTheme}
        />
        {currentToken() !== null && <Button tone="quiet" icon={LogOut} label="Sign out" onClick={signOut} />}
      </header>
      <nav class="menu" aria-label="Sections">
        {allowed.map((entry) => (
          <a key={entry.id} href={href(entry.id)} aria-current={entry === section ? 'page' : undefined}>
            <entry.icon />
            {entry.label}
          </a>
        ))}
      </nav>
      <main ref={main} tabIndex={-1}>
        {isOpen ? (
          <SectionScreen key={section.id} section={section} />
        ) : (
          <Page title={section || id === '' ? 'Not available' : 'Page not found'}>
            <Empty title="There is nothing to show here">
              {section || id === ''
                ? `The permissions of ${name}, or the app's mode, do not cover this page.`
                : 'Check the link, or pick a page from the menu.'}
            </Empty>
          </Page>
        )}
      </main>
    </div>
  );
}

function SectionScreen({ section }: { section: Section }): VNode {
  const { data, error } = useLoad(() => section.load(), [section.id]);
  const [fault] = useErrorBoundary() as [Error | undefined, unknown];
  // A browser never asks again for a module that failed, and a deploy may have replaced it.
  if (fault || error) {
    const message = fault ? `This page failed: ${fault.message}` : 'This part of the console did not load.';
    return <ErrorNotice error={new Error(message)} retry={() => location.reload()} />;
  }
  return data ? <data.Screen /> : <Loading />;
}
