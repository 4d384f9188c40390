import { Injectable, Module } from '@nestjs/common';
import { EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { FluidScriptModule } from 'nestjs-fluid-script';
import { Note } from './note.js';

@Injectable()
export class Journal {
  readonly startupListeners: string[] = [];
  ticks = 0;

  @OnEvent('host.started')
  onStarted() {
    this.startupListeners.push('@OnEvent');
  }
}

@Module({
  imports: [
    FluidScriptModule.forRoot({ userLibrary: 'user-scripts' }),
    EventEmitterModule.forRoot(),
    ScheduleModule.forRoot(),
    TypeOrmModule.forRoot({ type: 'sqljs', entities: [Note], synchronize: true }),
    TypeOrmModule.forFeature([Note]),
  ],
  providers: [Journal],
})
export class AppModule {}
