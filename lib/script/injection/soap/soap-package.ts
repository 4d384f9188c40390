/** The parts of the `soap` package that are used. They are restated so that its typings need not be installed. */
export interface SoapPackage {
  createClientAsync(location: string, options: object): Promise<SoapClient>;
  HttpClient: new () => HttpClient;
}

/** Under each service's name it has that service's ports, and under those their operations. */
export interface SoapClient {
  wsdl: { definitions: { services?: Record<string, unknown> } };
  [service: string]: unknown;
}

export type Operation = (
  input: unknown,
  callback: (error: unknown, result: unknown, body: unknown) => void,
  options: object,
  headers?: Record<string, string>,
) => void;

export type HttpCallback = (error: unknown, response?: { status: number }, body?: unknown) => void;

export interface HttpClient {
  request(url: string, data: unknown, callback: HttpCallback, headers: object | undefined, options: object): unknown;
  handleResponse(request: unknown, response: unknown, body: unknown): unknown;
}
