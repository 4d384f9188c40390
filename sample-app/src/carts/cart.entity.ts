import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Basket } from './basket.schema.js';

@Entity('carts')
export class Cart {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('integer')
  customerId!: number;

  @Column('simple-json')
  items!: Basket['items'];

  @Column('varchar', { default: 'open' })
  status!: 'open' | 'ordered' | 'expired';

  @Column()
  openedAt!: Date;
}
