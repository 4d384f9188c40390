import { randomBytes } from 'node:crypto';
import { join, resolve } from 'node:path';
import { z } from 'zod';

export interface ShopConfig {
  name: string;
  profile: string;
  port: number;
  database: string;
  appLibrary: string;
  userLibrary: string;
  exampleDiscount: string;
  store: string;
  tokens: Record<'admin' | 'approver' | 'operator', string>;
}

const shopFolder = join(import.meta.dirname, '..');

const environmentSchema = z.object({
  NODE_ENV: z.string().min(1).default('production'),
  PORT: z.coerce.number().int().min(0).max(65_535).default(3000),
  SHOP_NAME: z.string().min(1).default('The Tea Shop'),
  SHOP_DATA_DIR: z.string().min(1).default(join(shopFolder, 'data')),
});

const randomToken = (): string => randomBytes(24).toString('hex');

export function loadShopConfig(): ShopConfig {
  const { data: environment, error } = environmentSchema.safeParse(process.env);
  if (error) throw new Error(`The shop's environment variables are not valid:\n${z.prettifyError(error)}`);
  return {
    name: environment.SHOP_NAME,
    profile: environment.NODE_ENV,
    port: environment.PORT,
    database: resolve(environment.SHOP_DATA_DIR, 'shop.sqlite'),
    appLibrary: join(shopFolder, 'fluid-scripts'),
    userLibrary: resolve(environment.SHOP_DATA_DIR, 'scripts'),
    exampleDiscount: join(shopFolder, 'examples', 'discount.js'),
    store: resolve(environment.SHOP_DATA_DIR, 'fluid-script.sqlite'),
    tokens: { admin: randomToken(), approver: randomToken(), operator: randomToken() },
  };
}
