import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Price, PricedLine } from './price.js';

@Entity('orders')
export class Order implements Price {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('integer')
  customerId!: number;

  @Column('simple-json')
  lines!: PricedLine[];

  @Column('integer')
  subtotalCents!: number;

  @Column('integer')
  discountCents!: number;

  @Column('integer')
  totalCents!: number;

  @Column()
  placedAt!: Date;
}
