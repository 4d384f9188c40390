import { Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Customer } from './customer.entity.js';

@Injectable()
export class CustomersService {
  constructor(@InjectRepository(Customer) private readonly customers: Repository<Customer>) {}

  async get(id: number): Promise<Customer> {
    const customer = await this.customers.findOneBy({ id });
    if (!customer) throw new NotFoundException(`There is no customer ${id}`);
    return customer;
  }

  async addLoyaltyPoints(id: number, points: number): Promise<void> {
    await this.customers.increment({ id }, 'loyaltyPoints', points);
  }
}
