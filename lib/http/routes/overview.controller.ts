import { Get, Inject, type Type } from '@nestjs/common';
import { SETTINGS, type SettingsWithHttp } from '../../options/settings.js';
import { Store } from '../../store/store.js';
import { Metrics } from '../../runs/metrics/metrics.js';
import { Cluster, type ClusterStatus } from '../../runs/cluster/cluster.js';
import { Transactions } from '../../database/transactions.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { QueryParams, Replier } from '../input.js';
import { CONTROLLERS, openApiDocument } from '../openapi/document.js';
import { answer, Documented } from '../openapi/operation.js';
import { pageOf, ref, TEXT } from '../openapi/schema-parts.js';
import { CLUSTER } from '../openapi/status-schema.js';
import type { Reply } from '../reply.js';
import type { Parsed } from '../request-schema.js';
import { AUDIT_QUERY } from './queries.js';
import { ScriptViews } from './script-view.js';
import { Visibility } from './visibility.js';

/** What concerns the app as a whole. */
export class OverviewController {
  constructor(
    @Inject(SETTINGS) private readonly settings: SettingsWithHttp,
    @Inject(Store) private readonly store: Store,
    @Inject(Metrics) private readonly scriptMetrics: Metrics,
    @Inject(Cluster) private readonly ownCluster: Cluster | undefined,
    @Inject(Transactions) private readonly transactions: Transactions,
    @Inject(ScriptViews) private readonly views: ScriptViews,
    @Inject(Visibility) private readonly visibility: Visibility,
    @Inject(CONTROLLERS) private readonly controllers: Type[],
  ) {}

  @Get('api/me')
  @Needs()
  @Documented('getMe', 'Describe the caller', { 200: answer('The caller and the mode.', ref('Me')) })
  me(@Who() { caller, permissions }: HttpCaller, @Replier() reply: Reply): void {
    const {
      profile,
      http: { mode, approveSource },
    } = this.settings;
    const { coverage } = this.transactions;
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
  @Documented('getCluster', 'List the replicas, and the queues that scripts consume', {
    200: answer('Both are empty without the option `cluster`.', CLUSTER),
    errors: [503],
  })
  async cluster(): Promise<ClusterStatus> {
    return (await this.ownCluster?.status()) ?? { replicas: [], queues: [] };
  }

  @Get('api/audit')
  @Needs('edit', 'approve')
  @Documented('listAudit', 'List who did what', { 200: answer('Newest first.', pageOf('AuditEntry')), errors: [503] })
  async audit(@QueryParams(AUDIT_QUERY) query: Parsed<typeof AUDIT_QUERY>, @Replier() reply: Reply): Promise<void> {
    reply.json(200, await this.store.audit(query));
  }

  @Get('api/metrics')
  @Needs('view')
  @Documented('getMetrics', 'Scrape the metrics', { 200: answer('Prometheus text.', TEXT, 'text/plain') })
  async metrics(@Who() who: HttpCaller, @Replier() reply: Reply): Promise<void> {
    const text = await this.scriptMetrics.render((script) => this.visibility.shows(script, who));
    reply.text(200, 'text/plain; version=0.0.4; charset=utf-8', text);
  }

  @Get('api/openapi.json')
  @Needs('view')
  @Documented('getOpenApi', 'Describe the API', { 200: answer('This document.', { type: 'object' }) })
  openApi(@Who() who: HttpCaller, @Replier() reply: Reply): void {
    const scripts = this.visibility.scripts(who).map((script) => this.views.of(script, who));
    reply.json(200, openApiDocument(this.controllers, scripts));
  }
}
