import { useQuery, type UseQueryOptions, type UseQueryResult } from '@tanstack/react-query';
import { type Answer, type RequestOptions, type Route, tidings } from './tidings.ts';

export type AnswerOptions<R extends Route> = Omit<UseQueryOptions<Answer<R>>, 'queryKey' | 'queryFn'>;

/**
 * What a route that changes nothing answers. Its cache key begins with the route.
 *
 * @example const event = useAnswer('GET /v1/events/{id}', { path: { id } });
 */
export function useAnswer<R extends Route>(
  route: R,
  request: RequestOptions<R>,
  options?: AnswerOptions<R>,
): UseQueryResult<Answer<R>> {
  return useQuery({
    queryKey: [route, request],
    queryFn: ({ signal }) =>
      tidings.request<R>(...([route, { ...request, signal }] as unknown as Parameters<typeof tidings.request<R>>)),
    ...options,
  });
}
