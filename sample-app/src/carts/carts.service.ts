import { Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { LessThan, Repository } from 'typeorm';
import { CustomersService } from '../customers/customers.service.js';
import { ProductsService } from '../products/products.service.js';
import type { Basket } from './basket.schema.js';
import { Cart } from './cart.entity.js';

const DAY_MS = 24 * 60 * 60 * 1000;

@Injectable()
export class CartsService {
  constructor(
    @InjectRepository(Cart) private readonly carts: Repository<Cart>,
    private readonly customers: CustomersService,
    private readonly products: ProductsService,
  ) {}

  async open({ customerId, items }: Basket): Promise<Cart> {
    // Both look-ups reject what the shop does not know.
    await this.customers.get(customerId);
    for (const { sku } of items) await this.products.get(sku);
    return this.carts.save({ customerId, items, openedAt: new Date() });
  }

  async get(id: number): Promise<Cart> {
    const cart = await this.carts.findOneBy({ id });
    if (!cart) throw new NotFoundException(`There is no cart ${id}`);
    return cart;
  }

  /** Returns how many carts expired. */
  async expireOlderThan(days: number): Promise<number> {
    const openedAt = LessThan(new Date(Date.now() - days * DAY_MS));
    const { affected = 0 } = await this.carts.update({ status: 'open', openedAt }, { status: 'expired' });
    return affected;
  }
}
