import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { FluidScriptModule } from 'nestjs-fluid-script';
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
      inject: [ConfigService],
      useFactory: (config: ConfigService<ShopConfig, true>) => ({
        appLibrary: config.get<string>('appLibrary'),
        userLibrary: config.get<string>('userLibrary'),
        profile: config.get<string>('profile'),
        packages: { 'shop.orders': { OrderPlaced } },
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
