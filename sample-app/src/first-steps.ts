import { isAbsolute, join, relative } from 'node:path';
import type { ConfigService } from '@nestjs/config';

/** What to try first. The commands use the test data, so they are shown under the development profile only. */
export function firstSteps(url: string, config: ConfigService): string {
  const heading = `\nThe shop is open at ${url}\n`;
  if (config.get('profile') !== 'development') return heading;

  const basket = JSON.stringify({ customerId: 1, items: [{ sku: 'TEAPOT', quantity: 3 }] });
  const example = shellPath(config.getOrThrow('exampleDiscount'));
  const override = shellPath(join(config.getOrThrow<string>('userLibrary'), 'discount.js'));
  return `${heading}
Get a price:
  curl ${url}/orders/price -H 'content-type: application/json' -d '${basket}'

Drop in a new discount, then ask again. No restart is needed:
  cp ${example} ${override}

Delete that copy to go back to the built-in discount. Ctrl-C stops the shop.
`;
}

function shellPath(path: string): string {
  // npm runs its scripts at the project's root; INIT_CWD is where the reader typed the command.
  const nearby = relative(process.env.INIT_CWD ?? process.cwd(), path);
  const shown = nearby.startsWith('..') || isAbsolute(nearby) ? path : nearby;
  return /\s/.test(shown) ? `"${shown}"` : shown;
}
