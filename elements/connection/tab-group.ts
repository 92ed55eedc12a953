/*
 * Over HTTP/1.1 a browser opens six connections to a host, for all its tabs together. So one tab, the leader, holds the
 * stream and passes its news on. The tab that was opened or shown last leads, since browsers suspend hidden ones.
 * Web Locks would be simpler, but pages that are served without TLS lack them.
 */
const HEARTBEAT_MS = 1000;
const SILENCE_MS = 2500;

interface Message<News> {
  /** From a leader. Of two leaders, the one with the higher term stays. */
  term?: number;
  leaving?: boolean;
  news?: News;
}

interface Member<News> {
  /** Does the leader's work until the signal aborts. */
  lead(signal: AbortSignal): void;
  /** News is outdated if it comes from a leader that has been replaced. */
  hear(news: News, isOutdated: boolean): void;
}

export class TabGroup<News> {
  private readonly channel: BroadcastChannel;
  private leadership?: AbortController;
  /** The highest term that this tab knows of. */
  private term = 0;
  private heardAt = 0;

  /** This tab is a member until `signal` aborts. */
  constructor(
    name: string,
    private readonly member: Member<News>,
    private readonly signal: AbortSignal,
  ) {
    this.channel = new BroadcastChannel(name);
    this.channel.onmessage = ({ data }: MessageEvent<Message<News>>) => this.receive(data);
    const heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS);
    document.addEventListener('visibilitychange', () => document.hidden || this.takeOver(), { signal });
    addEventListener('pagehide', () => this.leave(), { signal });
    signal.addEventListener('abort', () => {
      clearInterval(heartbeat);
      this.leave();
      this.channel.close();
    });
    this.takeOver();
  }

  /** Tells the other tabs. */
  tell(news: News): void {
    if (!this.signal.aborted) this.post({ news, term: this.leadership && this.term });
  }

  private receive({ term, leaving, news }: Message<News>): void {
    // When a leader leaves, all the others lead for a moment, and the messages of different tabs come in any order.
    if (news) this.member.hear(news, term !== undefined && term < this.term);
    if (leaving) this.takeOver();
    if (term === undefined) return;
    this.heardAt = Date.now();
    if (term <= this.term) return;
    this.term = term;
    this.resign();
  }

  private beat(): void {
    if (this.leadership) this.post({ term: this.term });
    else if (!document.hidden && Date.now() - this.heardAt > SILENCE_MS) this.takeOver();
  }

  private takeOver(): void {
    if (this.leadership) return;
    this.leadership = new AbortController();
    // The fraction decides between tabs that take over in the same millisecond.
    this.term = Math.max(Date.now(), this.term + 1) + Math.random();
    this.post({ term: this.term });
    this.member.lead(this.leadership.signal);
  }

  private leave(): void {
    if (this.leadership) this.post({ leaving: true });
    this.resign();
  }

  private resign(): void {
    this.leadership?.abort();
    this.leadership = undefined;
  }

  private post(message: Message<News>): void {
    this.channel.postMessage(message);
  }
}
