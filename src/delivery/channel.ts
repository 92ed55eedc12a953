/** A channel as a subscription keeps it. */
export interface StoredChannel {
  type: string;
}
