import { Get, Inject, type Type } from '@nestjs/common';
import { SETTINGS, type SettingsWithHttp } from '../../options/settings.js';
import type { AuditEntry, Page } from '../../store/records.js';
import { Store } from '../../store/store.js';
import { Metrics } from '../../runs/metrics/metrics.js';
import { Cluster, type ClusterStatus } from '../../runs/cluster/cluster.js';
import { Transactions } from '../../database/transactions.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { QueryParams, HttpReply } from '../input.js';
import { CONTROLLERS, openApiDocument } from '../openapi/document.js';
import { answer, Documented } from '../openapi/operation.js';
import { ref, TEXT } from '../openapi/schema-parts.js';
import { ANSWERS } from '../openapi/schemas.generated.js';
import type { HostReply } from '../host/host-reply.js';
import type { Parsed } from '../request-schema.js';
import { AUDIT_QUERY } from './queries.js';
import { ScriptViews } from './script-view.js';
import type { Me } from './status.js';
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
  me(@CurrentCaller() { identity, permissions }: HttpCaller): Me {
    const { name, roles } = identity;
    const { mode, approveSource } = this.settings.http;
    const { coverage } = this.transactions;
    const me = {
      name,
      roles,
      permissions: [...permissions],
      mode,
      profile: this.settings.profile,
      approveSource,
      idempotencyKeys: true,
    };
    return coverage.length > 0 ? { ...me, coverage } : me;
  }

  @Get('api/cluster')
  @Needs('edit', 'approve')
  @Documented('getCluster', 'List the replicas, and the queues that scripts consume', {
    200: answer('Both are empty without the option `cluster`.', ANSWERS.cluster),
    errors: [503],
  })
  async cluster(): Promise<ClusterStatus> {
    return (await this.ownCluster?.status()) ?? { replicas: [], queues: [] };
  }

  @Get('api/audit')
  @Needs('edit', 'approve')
  @Documented('listAudit', 'List who did what', { 200: answer('Newest first.', ANSWERS.audit), errors: [503] })
  audit(@QueryParams(AUDIT_QUERY) query: Parsed<typeof AUDIT_QUERY>): Promise<Page<AuditEntry>> {
    return this.store.audit(query);
  }

  @Get('api/metrics')
  @Needs('view')
  @Documented('getMetrics', 'Scrape the metrics', { 200: answer('Prometheus text.', TEXT, 'text/plain') })
  async metrics(@CurrentCaller() caller: HttpCaller, @HttpReply() reply: HostReply): Promise<void> {
    const text = await this.scriptMetrics.render((script) => this.visibility.shows(script, caller));
    reply.text(200, 'text/plain; version=0.0.4; charset=utf-8', text);
  }

  @Get('api/openapi.json')
  @Needs('view')
  @Documented('getOpenApi', 'Describe the API', { 200: answer('This document.', { type: 'object' }) })
  openApi(@CurrentCaller() caller: HttpCaller): object {
    const scripts = this.visibility.scripts(caller).map((script) => this.views.of(script, caller));
    return openApiDocument(this.controllers, scripts);
  }
}
