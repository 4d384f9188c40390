import { Module } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { ShopConfig } from '../shop.config.js';
import { AddLoyaltyPoints1767312000000 } from './migrations/add-loyalty-points.js';
import { AddVisits1767398400000 } from './migrations/add-visits.js';
import { CreateShop1767225600000 } from './migrations/create-shop.js';

@Module({
  imports: [
    TypeOrmModule.forRootAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService<ShopConfig, true>) => ({
        type: 'better-sqlite3',
        database: config.get<string>('database'),
        autoLoadEntities: true,
        // The startup script `Migrate` runs these.
        migrations: [CreateShop1767225600000, AddLoyaltyPoints1767312000000, AddVisits1767398400000],
      }),
    }),
  ],
})
export class DatabaseModule {}
