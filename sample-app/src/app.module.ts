import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { bearerTokens, FluidScriptModule } from 'nestjs-fluid-script';
import { CartsModule } from './carts/carts.module.js';
import { CustomersModule } from './customers/customers.module.js';
import { DatabaseModule } from './database/database.module.js';
import { OrderPlaced } from './orders/order-placed.event.js';
import { OrdersModule } from './orders/orders.module.js';
import { ProductsModule } from './products/products.module.js';
import { loadShopConfig, type ShopConfig } from './shop.config.js';
import { VisitsModule } from './visits/visits.module.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [loadShopConfig] }),
    EventEmitterModule.forRoot(),
    ScheduleModule.forRoot(),
    DatabaseModule,
    FluidScriptModule.forRootAsync({
      // Nest fixes routes before any provider exists, so the mode cannot come from ConfigService.
      http: { mode: process.env.NODE_ENV === 'development' ? 'full' : 'run-only' },
      inject: [ConfigService],
      useFactory: (config: ConfigService<ShopConfig, true>) => ({
        appLibrary: config.get<string>('appLibrary'),
        userLibrary: config.get<string>('userLibrary'),
        profile: config.get<string>('profile'),
        packages: { 'shop.orders': { OrderPlaced } },
        store: { type: 'better-sqlite3', database: config.get<string>('store') },
        http: {
          authenticate: bearerTokens({
            [config.get('tokens.admin', { infer: true })]: { name: 'admin', roles: ['script-admin'] },
            [config.get('tokens.approver', { infer: true })]: { name: 'approver', roles: ['script-admin'] },
            [config.get('tokens.operator', { infer: true })]: { name: 'operator', roles: ['script-operator'] },
          }),
        },
      }),
    }),
    ProductsModule,
    CustomersModule,
    CartsModule,
    OrdersModule,
    VisitsModule,
  ],
})
export class AppModule {}
