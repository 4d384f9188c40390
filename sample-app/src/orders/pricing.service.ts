import { inspect } from 'node:util';
import { Injectable } from '@nestjs/common';
import { ScriptService } from 'nestjs-fluid-script';
import type { Basket } from '../carts/basket.schema.js';
import { CustomersService } from '../customers/customers.service.js';
import { ProductsService } from '../products/products.service.js';
import type { Price, PricedLine } from './price.js';

@Injectable()
export class PricingService {
  constructor(
    private readonly scripts: ScriptService,
    private readonly customers: CustomersService,
    private readonly products: ProductsService,
  ) {}

  async price({ customerId, items }: Basket): Promise<Price> {
    const customer = await this.customers.get(customerId);
    const lines: PricedLine[] = [];
    for (const { sku, quantity } of items) {
      lines.push({ sku, quantity, unitPriceCents: (await this.products.get(sku)).priceCents });
    }
    const subtotalCents = lines.reduce((sum, line) => sum + line.quantity * line.unitPriceCents, 0);

    const discountCents = await this.scripts.run<number>('Discount', { customer, lines, subtotalCents });

    // The rule can be replaced while the shop runs, and a slip in it must not become a price.
    if (!Number.isInteger(discountCents) || discountCents < 0 || discountCents > subtotalCents) {
      throw new Error(`Discount must return whole cents from 0 to ${subtotalCents}, not ${inspect(discountCents)}`);
    }
    return { lines, subtotalCents, discountCents, totalCents: subtotalCents - discountCents };
  }
}
