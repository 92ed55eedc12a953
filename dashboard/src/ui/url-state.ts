import { useLocation, useNavigate } from 'react-router';

type Values<Name extends string> = Partial<Record<Name, string>>;

/** Values that live in the URL's query, so that a view can be bookmarked. An empty one is left out. */
export function useUrlState<Name extends string>(
  ...names: Name[]
): [Values<Name>, (changes: Partial<Record<Name, string | null>>) => void] {
  const navigate = useNavigate();
  const query = new URLSearchParams(useLocation().search);
  const values = Object.fromEntries(names.flatMap((name) => (query.get(name) ? [[name, query.get(name)]] : [])));
  return [
    values as Values<Name>,
    (changes) => {
      // From the address bar: two changes can come before React has drawn the first.
      const search = queryOf({ ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
      void navigate({ search }, { replace: true, preventScrollReset: true });
    },
  ];
}

/** Begins with `?` unless it is empty. */
export function queryOf(values: Record<string, string | null | undefined>): string {
  const query = String(
    new URLSearchParams(Object.entries(values).filter((pair): pair is [string, string] => !!pair[1])),
  );
  return query && `?${query}`;
}

/** The segments of the path after the first. The router's own parameters would turn an id's literal `%2F` into `/`. */
export function usePathIds(): string[] {
  return useLocation().pathname.split('/').slice(2).filter(Boolean).map(decodeURIComponent);
}
