import { Injectable, Module, Scope } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, Entity, EntitySchema, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { bootHttp } from '../../support/http.js';

class Address {
  @Column('text') city: string;
}

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('text', { nullable: true }) email: string;
  @Column(() => Address) address: Address;
  @OneToMany('Order', 'customer') orders: any;
}

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('integer') total: number;
  @ManyToOne(() => Customer) customer: any;
}

const Report = new EntitySchema({ name: 'Report', columns: { day: { type: 'text', primary: true } } });

abstract class Closer {
  close(cart) {
    return cart;
  }
}

@Injectable()
class CartService extends Closer {
  limit = 3;
  expire(days, { force }, note = 'a,b)', ...rest) {
    return [days, force, note, rest];
  }
}

@Injectable({ scope: Scope.TRANSIENT })
class Stopwatch {
  lap() {}
}

@Module({ providers: [CartService, Stopwatch, { provide: 'MAILER', useValue: { send: (to, text) => [to, text] } }] })
class ShopModule {}

/** `‸` marks the offset in the text that `complete`, `labels` and `hover` take. */
export async function bootShop(settings: any = {}) {
  const entities = [Customer, Order, Report];
  const database = TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities });
  const booted = await bootHttp({ ...settings, imports: [database, ShopModule] });
  const ask = async (route, body, token = 'admin') => {
    const answer = await booted.call(token, 'POST', `api/language/${route}`, body);
    if (answer.status !== 200) throw new Error(JSON.stringify(answer.body));
    return answer.body;
  };
  const at = (marked) => ({ source: marked.replace('‸', ''), offset: marked.indexOf('‸') });
  const complete = (marked, token?) => ask('complete', at(marked), token);
  return {
    ...booted,
    complete,
    labels: async (marked, token?) => (await complete(marked, token)).items.map(({ label }) => label),
    hover: async (marked) => (await ask('hover', at(marked))).hover,
    check: (source, name?, token?) => ask('check', { source, name }, token),
  };
}
