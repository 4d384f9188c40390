import { Get, Inject } from '@nestjs/common';
import type { ClusterStatus } from '../../runs/cluster/cluster.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { QueryParams, Replier, type Query } from '../input.js';
import { openApiDocument } from '../openapi/document.js';
import type { Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { readAuditQuery } from './queries.js';
import { scriptView } from './script-view.js';
import { Visibility } from './visibility.js';

/** What concerns the app as a whole. */
export class OverviewController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Get('api/me')
  @Needs()
  me(@Who() { caller, permissions }: HttpCaller, @Replier() reply: Reply): void {
    const {
      profile,
      http: { mode, approveSource },
    } = this.services.settings;
    const { coverage } = this.services.pipeline.transactions;
    reply.json(200, {
      name: caller.name,
      roles: caller.roles,
      permissions: [...permissions],
      mode,
      profile,
      approveSource,
      ...(coverage.length > 0 && { coverage }),
    });
  }

  @Get('api/cluster')
  @Needs('edit', 'approve')
  async cluster(): Promise<ClusterStatus> {
    return (await this.services.cluster?.status()) ?? { replicas: [], queues: [] };
  }

  @Get('api/audit')
  @Needs('edit', 'approve')
  async audit(@QueryParams() query: Query, @Replier() reply: Reply): Promise<void> {
    reply.json(200, await this.services.store.audit(readAuditQuery(query)));
  }

  @Get('api/metrics')
  @Needs('view')
  async metrics(@Who() visitor: HttpCaller, @Replier() reply: Reply): Promise<void> {
    const text = await this.services.metrics.render((script) => this.visibility.shows(script, visitor));
    reply.text(200, 'text/plain; version=0.0.4; charset=utf-8', text);
  }

  @Get('api/openapi.json')
  @Needs('view')
  openApi(@Who() visitor: HttpCaller, @Replier() reply: Reply): void {
    const { settings } = this.services;
    const scripts = this.visibility.scripts(visitor).map((script) => scriptView(script, visitor, this.services));
    reply.json(200, openApiDocument({ scripts, isFull: settings.http.mode === 'full' }));
  }
}
