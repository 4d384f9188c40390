import { Body, Controller, Get, Param, ParseIntPipe, Post } from '@nestjs/common';
import { type Basket, basketSchema } from './basket.schema.js';
import type { Cart } from './cart.entity.js';
import { CartsService } from './carts.service.js';

@Controller('carts')
export class CartsController {
  constructor(private readonly carts: CartsService) {}

  @Post()
  open(@Body({ schema: basketSchema }) basket: Basket): Promise<Cart> {
    return this.carts.open(basket);
  }

  @Get(':id')
  get(@Param('id', ParseIntPipe) id: number): Promise<Cart> {
    return this.carts.get(id);
  }
}
