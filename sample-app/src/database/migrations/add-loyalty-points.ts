import type { MigrationInterface, QueryRunner } from 'typeorm';

export class AddLoyaltyPoints1767312000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE "customers" ADD COLUMN "loyaltyPoints" integer NOT NULL DEFAULT (0)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE "customers" DROP COLUMN "loyaltyPoints"');
  }
}
