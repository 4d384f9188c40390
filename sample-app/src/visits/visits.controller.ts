import { Controller, Get } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Visit } from './visit.entity.js';

@Controller('visits')
export class VisitsController {
  constructor(@InjectRepository(Visit) private readonly visits: Repository<Visit>) {}

  @Get()
  latest(): Promise<Visit[]> {
    return this.visits.find({ order: { id: 'DESC' }, take: 100 });
  }
}
