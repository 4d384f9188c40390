import { Body, Controller, HttpCode, HttpStatus, Post } from '@nestjs/common';
import { z } from 'zod';
import { type Basket, basketSchema } from '../carts/basket.schema.js';
import type { Order } from './order.entity.js';
import { OrdersService } from './orders.service.js';
import type { Price } from './price.js';
import { PricingService } from './pricing.service.js';

const checkoutSchema = z.object({ cartId: z.int().positive() });

@Controller('orders')
export class OrdersController {
  constructor(
    private readonly orders: OrdersService,
    private readonly pricing: PricingService,
  ) {}

  @Post('price')
  @HttpCode(HttpStatus.OK)
  price(@Body({ schema: basketSchema }) basket: Basket): Promise<Price> {
    return this.pricing.price(basket);
  }

  @Post()
  place(@Body({ schema: checkoutSchema }) checkout: z.infer<typeof checkoutSchema>): Promise<Order> {
    return this.orders.place(checkout.cartId);
  }
}
