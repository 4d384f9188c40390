import { Scope } from '@nestjs/common';
import { ContextIdFactory, type ContextId, type HostComponentInfo, type ModuleRef } from '@nestjs/core';
import type { AppProvider, Token } from './app-provider.js';
import type { ProviderIndex } from './provider-index.js';

/** The contexts in which Nest makes one run's scoped providers. Only durable ones are shared with anyone else. */
export class RunContexts {
  /** Where the app's `ContextIdStrategy` puts the request. */
  private readonly ofRequest: ContextId | undefined;
  private readonly main: ContextId;
  private readonly transientsInMain = new Set<Token>();

  constructor(
    request: object | undefined,
    private readonly moduleRef: ModuleRef,
  ) {
    this.ofRequest = request && ContextIdFactory.getByRequest(request);
    // As Nest's router does for a controller that is not durable.
    this.main = this.create(request && Object.assign(request, this.ofRequest?.payload));
  }

  for(provider: AppProvider, providers: ProviderIndex): ContextId {
    const { main } = this;
    const { payload } = main;
    if (provider.scope !== Scope.TRANSIENT) {
      // Nest 11 gives a durable provider whatever was registered as the request.
      return payload !== undefined && provider.isDurable ? this.create(payload) : main;
    }
    // Only from the main context does Nest give the payload to the durable dependencies, and to no others.
    if (payload !== undefined && !provider.isAlias && !this.transientsInMain.has(provider.token)) {
      this.transientsInMain.add(provider.token);
      return main;
    }
    // Nest keeps one transient instance per context, so each gets its own, and shares the run's for all other providers.
    const own = ContextIdFactory.create();
    return {
      ...own,
      getParent: (host) => (providers.isTransient(host.token) ? own : (main.getParent?.(host) ?? main)),
    };
  }

  private create(request: unknown): ContextId {
    const { ofRequest } = this;
    const context = ContextIdFactory.create();
    if (ofRequest?.getParent) {
      context.payload = ofRequest.payload;
      context.getParent = (host: HostComponentInfo): ContextId => {
        const parent = ofRequest.getParent!(host);
        return parent === ofRequest ? context : parent;
      };
    }
    if (request !== undefined) this.moduleRef.registerRequestByContextId(request, context);
    return context;
  }
}
