import { useIsMutating } from '@tanstack/react-query';
import { useState, useSyncExternalStore } from 'react';
import type { Page } from './tidings.ts';

let pointedList: Element | null = null;

function followPointer(notify: () => void): () => void {
  const following = new AbortController();
  const note = (target: EventTarget | null): void => {
    pointedList = target instanceof Element ? target.closest('[data-list]') : null;
    notify();
  };
  addEventListener('pointerover', ({ target }) => note(target), { signal: following.signal });
  addEventListener('pointerout', ({ relatedTarget }) => note(relatedTarget), { signal: following.signal });
  return () => following.abort();
}

/**
 * Whether lists should keep their rows in place. The pointer over one list holds them all, since a list that grows moves
 * those below it. None is held while the user's own change is under way, so that its result shows.
 */
export function useHold(): boolean {
  const isPointedAt = useSyncExternalStore(followPointer, () => pointedList?.isConnected === true);
  return useIsMutating() === 0 && isPointedAt;
}

/**
 * Keeps a page's rows in their places for as long as `hold` names the same request, so that a click lands on the row
 * it was aimed at. Their contents still follow the server.
 */
export function useSteadyPage<Item>(
  hold: string | false,
  fresh: Page<Item> | undefined,
  keyOf: (item: Item) => string,
): Page<Item> | undefined {
  const [last, setLast] = useState({ hold, fresh, shown: fresh });
  if (last.hold === hold && last.fresh === fresh) return last.shown;

  let shown = fresh;
  if (hold && hold === last.hold && fresh && last.shown?.items.length) {
    const { items } = last.shown;
    const byKey = new Map(fresh.items.map((item) => [keyOf(item), item]));
    const hasMoved = String(items.map(keyOf)) !== String([...byKey.keys()]);
    if (hasMoved) shown = { ...last.shown, items: items.map((item) => byKey.get(keyOf(item)) ?? item) };
  }
  setLast({ hold, fresh, shown });
  return shown;
}
