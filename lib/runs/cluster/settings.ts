interface Named {
  /** Keeps apps on one broker apart. Every replica of an app has the same one. */
  name: string;
}

/** `redis` is a URL or ioredis's options, and `postgres` a connection string or the options of a pg pool. */
export type ClusterOptions =
  | (Named & { redis: string | object; postgres?: undefined })
  | (Named & { postgres: string | object; redis?: undefined });
