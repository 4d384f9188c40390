import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { rowWindow } from './virtual-window.js';

interface VirtualRowsProps {
  label: string;
  count: number;
  rowHeight: number;
  maxHeight: number;
  /** Keeps to the end while the reader is there. */
  follow?: boolean;
  row(index: number): VNode;
}

/** A scrolling list that draws only the rows in view. */
export function VirtualRows({ label, count, rowHeight, maxHeight, follow, row }: VirtualRowsProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const [scrollTop, setScrollTop] = useState(0);
  const drawn = useRef({ height: 0, isFollowing: false });

  // The reader's place is judged against the height before the new rows, since a scroll event may still be on its way.
  useLayoutEffect(() => {
    const element = box.current!;
    const wasAtEnd = element.scrollTop + element.clientHeight >= drawn.current.height - rowHeight;
    // The last rows may come together with the end of following.
    if (wasAtEnd && (follow || drawn.current.isFollowing)) element.scrollTop = element.scrollHeight;
    drawn.current = { height: element.scrollHeight, isFollowing: follow === true };
    setScrollTop(element.scrollTop);
  }, [count, follow]);

  const { indexes, before, after } = rowWindow(count, rowHeight, maxHeight, scrollTop);
  return (
    <div
      ref={box}
      class="virtual-rows"
      role="group"
      aria-label={label}
      tabIndex={0}
      style={{ maxHeight: `${maxHeight}px` }}
      onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
    >
      <div style={{ paddingTop: `${before}px`, paddingBottom: `${after}px` }}>
        {indexes.map((index) => (
          <div key={index} style={{ height: `${rowHeight}px` }}>
            {row(index)}
          </div>
        ))}
      </div>
    </div>
  );
}
