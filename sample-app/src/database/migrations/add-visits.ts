import type { MigrationInterface, QueryRunner } from 'typeorm';

export class AddVisits1767398400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`CREATE TABLE "visits" (
      "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
      "sessionHash" varchar NOT NULL,
      "startedAt" datetime NOT NULL
    )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE "visits"');
  }
}
