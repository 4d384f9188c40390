import type { Order } from './order.entity.js';

export class OrderPlaced {
  constructor(readonly order: Order) {}
}
