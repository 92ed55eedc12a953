/** All that the clients sent and were told. Times are the test process's own. */
export interface History {
  saves: SaveRecord[];
  /** For each user who keeps changing their mind, the spans in which their subscription was certainly on, or off. */
  spans: Span[];
  /** By reader, the ids of the events that it was given, in order. */
  feeds: Record<string, string[]>;
  /** Answers that no fault excuses. */
  wrongAnswers: string[];
  retries: number;
}

export interface SaveRecord {
  /** Also the id and name of the document that it creates. */
  name: string;
  /** Whether it matches the subscription with the mail channel. */
  isMailed: boolean;
  sentAt: number;
  answeredAt: number;
  /** `unknown`: the client gave up after a failure, so the save may have committed or not. */
  outcome: 'acknowledged' | 'refused' | 'unknown';
  eventIds: string[];
}

export interface Span {
  user: string;
  subscribed: boolean;
  from: number;
  to: number;
}

export const FEED_USER = 'reader';
export const MAIL_USER = 'mailed';
export const FICKLE_USERS = ['fickle-1', 'fickle-2'];
export const SHARED_FOLDER = 'shared';
