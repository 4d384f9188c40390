import { didYouMean } from '../../../common/suggest.js';
import { bounded, type Exchange } from './exchange.js';
import { describeFailure } from './failure.js';
import { asPlainText } from './plain-text.js';
import type { Operation, SoapClient, SoapPackage } from './soap-package.js';
import { createTransport } from './transport.js';

interface WebServiceSettings {
  /** The variable's, which stands for the service in messages. */
  name: string;
  location: string;
  endpoint: string | undefined;
  timeoutMs: number;
}

interface CallOptions {
  headers?: Record<string, string>;
}

type Operations = Map<string, Operation>;

/** What `await`, `JSON.stringify` and loggers probe any object for. */
const PROBES = new Set(['then', 'toJSON', 'inspect']);

const EMPTY_BODY = /<([\w.-]{1,64}:)?Body(\s[^<>]{0,500})?(\/>|>\s*<\/[\w:-]*Body>)\s*<\/[\w:-]*Envelope>/;

/** The first port that has an operation serves it: SOAP 1.1 comes first, and `soap` itself would take the last. */
function operationsOf(client: SoapClient): Operations {
  const operations = Object.keys(client.wsdl.definitions.services ?? {})
    .flatMap((service) => Object.values(client[service] as Record<string, Record<string, Operation>>))
    .flatMap((port) => Object.entries(port));
  if (operations.length === 0) throw new Error('it describes no service with operations');
  return new Map(operations.toReversed());
}

function invoke(operation: Operation, input: unknown, options: CallOptions, exchange: Exchange): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const settle = (error: unknown, result: unknown, body: unknown): void => {
      if (error) reject(error);
      // A one-way operation has the result null.
      else if (!body && result !== null) reject(new Error('the answer is empty'));
      // For an empty body, `soap` gives the envelope.
      else resolve(EMPTY_BODY.test(String(body)) ? null : result);
    };
    operation(asPlainText(input), settle, { exchange }, options.headers);
  });
}

/** The service behind one `@WebServiceRef`. Its WSDL is read by the first call, and kept once that has worked. */
export class WebService {
  private operations: Promise<Operations> | undefined;

  constructor(
    private readonly soap: SoapPackage,
    private readonly settings: WebServiceSettings,
    private readonly appClosed: AbortSignal,
  ) {}

  /** Every other name is taken for an operation, since the real ones are not known yet. */
  clientFor(run: { signal: AbortSignal }): object {
    const get = (target: object, key: string | symbol): unknown => {
      if (typeof key === 'symbol' || key in target || PROBES.has(key)) return Reflect.get(target, key);
      return (input: unknown = {}, options: CallOptions = {}) => this.call(key, input, options, run.signal);
    };
    return new Proxy({}, { get });
  }

  private async call(name: string, input: unknown, options: CallOptions, stop: AbortSignal): Promise<unknown> {
    const { name: service, timeoutMs } = this.settings;
    // Made while the script is on the stack, so that the failure of a call that it does not await is traced to it.
    const site = new Error();
    const operations = await (this.operations ??= this.readWsdl()).catch((error: unknown) => {
      throw describeFailure(`The WSDL of the web service "${service}" could not be read`, error, site);
    });
    try {
      const operation = operations.get(name);
      if (!operation) {
        const names = [...operations.keys()].toSorted();
        throw new Error(`the WSDL has no such operation.${didYouMean(name, names) || ` It has ${names.join(', ')}.`}`);
      }
      return await bounded(timeoutMs, [stop, this.appClosed], (exchange) =>
        invoke(operation, input, options, exchange),
      );
    } catch (error) {
      throw describeFailure(`${service}.${name}() failed`, error, site);
    }
  }

  /** Several runs may wait for it, so stopping one of them does not end it. */
  private async readWsdl(): Promise<Operations> {
    const { location, endpoint, timeoutMs } = this.settings;
    // The package's own cache is shared by the whole process, and would outlast a reload.
    const options = { endpoint, disableCache: true, httpClient: createTransport(this.soap) };
    try {
      const client = await bounded(timeoutMs, [this.appClosed], (exchange) =>
        this.soap.createClientAsync(location, { ...options, wsdl_options: { exchange } }),
      );
      return operationsOf(client);
    } catch (error) {
      this.operations = undefined;
      throw error;
    }
  }
}
