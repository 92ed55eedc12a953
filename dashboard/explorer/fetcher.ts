import type { GraphiQLProps } from 'graphiql';
import { getOperationAST, OperationTypeNode } from 'graphql';
import { createClient } from 'graphql-ws';

type Fetcher = GraphiQLProps['fetcher'];

const ENDPOINT = new URL('/graphql', location.href).href;
const DASHBOARD_TOKEN = 'tidings.token';

export const fetcher: Fetcher = (request, { headers: typed, documentAST } = {}) => {
  const headers = new Headers(typed as Record<string, string> | undefined);
  const token = localStorage.getItem(DASHBOARD_TOKEN);
  if (token && !headers.has('authorization')) headers.set('authorization', `Bearer ${token}`);

  if (
    documentAST &&
    getOperationAST(documentAST, request.operationName)?.operation === OperationTypeNode.SUBSCRIPTION
  ) {
    const connectionParams = { authorization: headers.get('authorization') };
    const client = createClient({ url: ENDPOINT.replace(/^http/, 'ws'), connectionParams, retryAttempts: 0 });
    return client.iterate(request) as ReturnType<Fetcher>;
  }
  headers.set('content-type', 'application/json');
  return fetch(ENDPOINT, { method: 'POST', headers, body: JSON.stringify(request) }).then(
    (response) => response.json() as Promise<never>,
  );
};
