const MOST_CLIENTS = 10_000;

/** A token bucket for each client, which holds one second's requests. */
export class RateLimit {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(private readonly perSecond: number) {}

  /** Counts a request and gives 0, or gives the seconds until one would be let through. */
  take(client: string, now = performance.now()): number {
    const size = Math.max(1, this.perSecond);
    const last = this.buckets.get(client) ?? { tokens: size, at: now };
    const tokens = Math.min(size, last.tokens + ((now - last.at) / 1000) * this.perSecond);
    if (tokens < 1) return (1 - tokens) / this.perSecond;
    // A Map keeps the order of insertion, so its first key is the client that has been quiet the longest.
    this.buckets.delete(client);
    this.buckets.set(client, { tokens: tokens - 1, at: now });
    if (this.buckets.size > MOST_CLIENTS) this.buckets.delete(this.buckets.keys().next().value ?? '');
    return 0;
  }
}
