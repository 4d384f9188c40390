import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateShop1767225600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`CREATE TABLE "products" (
      "sku" varchar PRIMARY KEY NOT NULL,
      "name" varchar NOT NULL,
      "priceCents" integer NOT NULL
    )`);
    await runner.query(`CREATE TABLE "customers" (
      "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
      "email" varchar NOT NULL UNIQUE,
      "member" boolean NOT NULL DEFAULT (0)
    )`);
    await runner.query(`CREATE TABLE "carts" (
      "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
      "customerId" integer NOT NULL REFERENCES "customers" ("id"),
      "items" text NOT NULL,
      "status" varchar NOT NULL DEFAULT ('open'),
      "openedAt" datetime NOT NULL
    )`);
    await runner.query(`CREATE TABLE "orders" (
      "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
      "customerId" integer NOT NULL REFERENCES "customers" ("id"),
      "lines" text NOT NULL,
      "subtotalCents" integer NOT NULL,
      "discountCents" integer NOT NULL,
      "totalCents" integer NOT NULL,
      "placedAt" datetime NOT NULL
    )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['orders', 'carts', 'customers', 'products']) await runner.query(`DROP TABLE "${table}"`);
  }
}
