import type { EntityManager, QueryRunner } from 'typeorm';

/** What `@nestjs-cls/transactional` provides for each connection. */
export interface TransactionHost {
  isTransactionActive(): boolean;
  readonly tx: unknown;
}

/** The query runner of a manager, or the runner itself. Undefined for anything else. */
export function runnerOf(value: unknown): QueryRunner | undefined {
  const candidate = ((value as Partial<EntityManager> | undefined)?.queryRunner ?? value) as QueryRunner | undefined;
  return typeof candidate?.startTransaction === 'function' ? candidate : undefined;
}

export function isOpen(runner: QueryRunner | undefined): runner is QueryRunner {
  return runner !== undefined && runner.isTransactionActive && !runner.isReleased;
}

/** The transactions that `@nestjs-cls/transactional` has open around the calling code. */
export function runnersOfHosts(hosts: unknown[]): (QueryRunner | undefined)[] {
  return (hosts as Partial<TransactionHost>[]).map((host) =>
    host?.isTransactionActive?.() ? runnerOf(host.tx) : undefined,
  );
}
