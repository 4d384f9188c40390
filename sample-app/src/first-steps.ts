import { isAbsolute, join, relative } from 'node:path';
import type { ConfigService } from '@nestjs/config';
import type { ShopConfig } from './shop.config.js';

/** What to try first. The commands use the test data and show tokens, so they are for the development profile only. */
export function firstSteps(url: string, config: ConfigService): string {
  const heading = `\nThe shop is open at ${url}\n`;
  if (config.get('profile') !== 'development') return heading;

  const basket = JSON.stringify({ customerId: 1, items: [{ sku: 'TEAPOT', quantity: 3 }] });
  const example = shellPath(config.getOrThrow('exampleDiscount'));
  const override = shellPath(join(config.getOrThrow<string>('userLibrary'), 'discount.js'));
  const tokens = config.getOrThrow<ShopConfig['tokens']>('tokens');
  return `${heading}
Open the console, signed in. The tokens are new at each start, and a link's fragment never reaches a server:
  as an admin     ${url}/fluid#token=${tokens.admin}
  as an operator  ${url}/fluid#token=${tokens.operator}
  as an approver  ${url}/fluid#token=${tokens.approver}

Get a price:
  curl ${url}/orders/price -H 'content-type: application/json' -d '${basket}'

Drop in a new discount, then ask again. No restart is needed:
  cp ${example} ${override}

Delete that copy to go back to the built-in discount.

Operate the shop from another terminal:
  export FLUID_SCRIPT_URL=${url}/fluid
  export FLUID_SCRIPT_TOKEN=${tokens.operator}  # operator
  export ADMIN_TOKEN=${tokens.admin}
  export APPROVER_TOKEN=${tokens.approver}  # a second admin
  npx fluid-script list
  npx fluid-script run ChangePrices --param percent=10 --dry-run
  npx fluid-script eval -e '6 * 7' --token $ADMIN_TOKEN

Ask for a task that needs a second person, then approve it:
  RUN=$(npx fluid-script run GrantPoints -p customerIds=1 -p points=500 --reason 'Late delivery')
  curl -X POST $FLUID_SCRIPT_URL/api/runs/$RUN/approve -H "authorization: Bearer $APPROVER_TOKEN"
  npx fluid-script logs $RUN

Ctrl-C stops the shop.
`;
}

function shellPath(path: string): string {
  // npm runs its scripts at the project's root; INIT_CWD is where the reader typed the command.
  const nearby = relative(process.env.INIT_CWD ?? process.cwd(), path);
  const shown = nearby.startsWith('..') || isAbsolute(nearby) ? path : nearby;
  return /\s/.test(shown) ? `"${shown}"` : shown;
}
