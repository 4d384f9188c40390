interface Named {
  /** Keeps apps on one broker apart. Every replica of an app has the same one. */
  name: string;
}

/** `redis` is a URL or ioredis's options, and `postgres` a connection string or the options of a pg pool. */
export type ClusterOptions =
  | (Named & {
      redis: string | object;
      /** Of BullMQ's keys: `bull` by default, and `{bull}` when Redis is in cluster mode. */
      prefix?: string;
      postgres?: undefined;
    })
  | (Named & { postgres: string | object; redis?: undefined; prefix?: undefined });
