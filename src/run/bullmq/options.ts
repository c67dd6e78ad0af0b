/** Where Redis is: a `redis://` or `rediss://` URL, or ioredis options. A `keyPrefix` goes before every key. */
export type RedisConnection = string | object;

/** What the callers and the workers of one cluster must agree on. */
export interface QueueOptions {
  /** There is no default. */
  readonly connection: RedisConnection;
  /** The BullMQ queue's name. The default is `"obligor"`. */
  readonly queue?: string;
}
