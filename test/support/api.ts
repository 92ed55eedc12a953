type RequestHeaders = Record<string, string>;

export interface Answer {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string>;
  /** Parsed if it is JSON, else text; undefined if empty. */
  body: any;
}

export class ApiError extends Error {
  constructor(
    request: string,
    readonly status: number,
    readonly body: any,
  ) {
    super(`${request} answered ${status}: ${JSON.stringify(body)}`);
  }
}

/** One caller of a running server. The methods named after verbs give the body, and throw unless the status is 2xx. */
export class Api {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  get = this.verb('GET');
  post = this.verb('POST');
  put = this.verb('PUT');
  patch = this.verb('PATCH');
  delete = this.verb('DELETE');

  /** Gives the answer whatever its status. A string or Buffer body is sent as it is, by default labelled as JSON. */
  async request(method: string, path: string, body?: unknown, headers: RequestHeaders = {}): Promise<Answer> {
    const sent = new Headers(headers);
    if (this.token && !sent.has('authorization')) sent.set('authorization', `Bearer ${this.token}`);
    if (body !== undefined && !sent.has('content-type')) sent.set('content-type', 'application/json');
    const raw = typeof body === 'string' || Buffer.isBuffer(body);
    const response = await fetch(this.url + path, {
      method,
      headers: sent,
      body: raw ? (body as BodyInit) : JSON.stringify(body),
      redirect: 'manual',
    });
    const text = await response.text();
    const isJson = /[/+]json\b/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers as unknown as Iterable<[string, string]>),
      body: text === '' ? undefined : isJson ? JSON.parse(text) : text,
    };
  }

  /** The items of every page. A feed, whose cursor is never null, ends at its first empty page. */
  async list(path: string): Promise<any[]> {
    const url = new URL(this.url + path);
    const isFeed = url.pathname.endsWith('/feed');
    const items: any[] = [];
    for (;;) {
      const page = await this.get(url.pathname + url.search);
      items.push(...page.items);
      if (page.nextCursor == null || (isFeed && page.items.length === 0)) return items;
      url.searchParams.set(isFeed ? 'after' : 'cursor', page.nextCursor);
    }
  }

  private verb(method: string) {
    return async (path: string, body?: unknown, headers?: RequestHeaders): Promise<any> => {
      const answer = await this.request(method, path, body, headers);
      if (answer.status >= 300) throw new ApiError(`${method} ${path}`, answer.status, answer.body);
      return answer.body;
    };
  }
}
