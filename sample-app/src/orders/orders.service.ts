import { ConflictException, Injectable } from '@nestjs/common';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { DataSource } from 'typeorm';
import { Cart } from '../carts/cart.entity.js';
import { CartsService } from '../carts/carts.service.js';
import { OrderPlaced } from './order-placed.event.js';
import { Order } from './order.entity.js';
import { PricingService } from './pricing.service.js';

@Injectable()
export class OrdersService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly events: EventEmitter2,
    private readonly carts: CartsService,
    private readonly pricing: PricingService,
  ) {}

  async place(cartId: number): Promise<Order> {
    const cart = await this.carts.get(cartId);
    const price = await this.pricing.price(cart);
    const order = await this.dataSource.transaction(async (manager) => {
      // Checked and changed in one statement, so that a cart sent twice makes one order.
      const { affected } = await manager.update(Cart, { id: cartId, status: 'open' }, { status: 'ordered' });
      if (!affected) throw new ConflictException(`Cart ${cartId} is no longer open`);
      return manager.save(manager.create(Order, { ...price, customerId: cart.customerId, placedAt: new Date() }));
    });
    await this.events.emitAsync('order.placed', new OrderPlaced(order));
    return order;
  }
}
