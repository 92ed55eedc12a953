import { keepPreviousData, type UseQueryResult } from '@tanstack/react-query';
import { useEffect } from 'react';
import { useLocation, useNavigate } from 'react-router';
import type { Answer, ListRoute, Page, RequestOptions } from './tidings.ts';
import { useAnswer } from './use-answer.ts';
import { useHold, useSteadyPage } from './use-steady-page.ts';

const PAGE_SIZE = 25;

export interface List<Item> {
  page: UseQueryResult<Page<Item>>;
  /** The list refreshes itself, but keeps its rows in place while the pointer is over a list. */
  isHeld: boolean;
  /** The server's rows have come, gone or moved while the list was held. */
  isBehind: boolean;
  /** From 1. */
  pageNumber: number;
  previous?: () => void;
  next?: () => void;
}

interface ListOptions<Item> {
  /** How soon to read the page again, in milliseconds. */
  refresh?: (items: Item[], pageNumber: number) => number | false;
  /** Tells an item from the others while its contents change, if it has no `id`. */
  keyOf?: (item: Item) => string;
}

const idOf = (item: unknown): string => (item as { id?: string }).id ?? JSON.stringify(item);

type ItemOf<R extends ListRoute> = Answer<R> extends Page<infer Item> ? Item : never;

/** One page of a list at a time. The cursors that led to it live in the history entry, so Back and Reload keep it. */
export function useList<R extends ListRoute>(
  route: R,
  request: RequestOptions<R>,
  { refresh, keyOf = idOf }: ListOptions<ItemOf<R>> = {},
): List<ItemOf<R>> {
  const location = useLocation();
  const navigate = useNavigate();
  const trails = location.state as Record<string, string[]> | null;
  const name = JSON.stringify([route, request]);
  const trail = trails?.[name] ?? [];
  const pageNumber = trail.length + 1;
  const query = { limit: PAGE_SIZE, ...(request as { query?: object }).query, cursor: trail.at(-1) };

  const answer = useAnswer(
    route,
    { ...request, query },
    {
      placeholderData: keepPreviousData,
      refetchInterval: ({ state }) =>
        refresh?.((state.data as Page<ItemOf<R>> | undefined)?.items ?? [], pageNumber) ?? false,
    },
  ) as UseQueryResult<Page<ItemOf<R>>>;
  const isHeld = useHold() && !!refresh && !answer.isPlaceholderData;
  const data = useSteadyPage(isHeld && `${name} ${query.cursor}`, answer.data, keyOf);
  const isBehind = data !== answer.data;
  const page = isBehind ? ({ ...answer, data } as typeof answer) : answer;

  const turnTo =
    (cursors: string[], replace = false) =>
    () =>
      void navigate(
        { search: location.search },
        { state: { ...trails, [name]: cursors }, preventScrollReset: true, replace },
      );
  const nextCursor = page.data?.nextCursor;
  // A last page that has been emptied would say that the whole list is.
  const isEmptied = trail.length > 0 && !page.isPlaceholderData && page.data?.items.length === 0 && !nextCursor;
  useEffect(() => {
    if (isEmptied) turnTo(trail.slice(0, -1), true)();
  });
  return {
    page,
    isHeld,
    isBehind,
    pageNumber,
    previous: trail.length > 0 ? turnTo(trail.slice(0, -1)) : undefined,
    next: nextCursor ? turnTo(page.isPlaceholderData ? trail : [...trail, nextCursor]) : undefined,
  };
}
