import { once } from 'node:events';
import { createServer } from 'node:http';
import { listen } from 'soap';
import { onTestFinished } from 'vitest';

export function wsdl(address) {
  return `<?xml version="1.0"?>
<definitions targetNamespace="urn:hello" xmlns:tns="urn:hello" xmlns="http://schemas.xmlsoap.org/wsdl/"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xsd="http://www.w3.org/2001/XMLSchema">
  <message name="greet"><part name="name" type="xsd:string"/></message>
  <message name="greetResponse"><part name="greeting" type="xsd:string"/></message>
  <portType name="Hello">
    <operation name="greet"><input message="tns:greet"/><output message="tns:greetResponse"/></operation>
  </portType>
  <binding name="HelloBinding" type="tns:Hello">
    <soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="greet">
      <soap:operation soapAction="greet"/>
      <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
    </operation>
  </binding>
  <service name="HelloService">
    <port name="HelloPort" binding="tns:HelloBinding"><soap:address location="${address}"/></port>
  </service>
</definitions>`;
}

/** A server on loopback that stops when the test ends. */
export async function httpServer(handler) {
  const server = createServer(handler);
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  const start = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  await start(0);
  onTestFinished(async () => void (await stop()));
  const { port } = server.address() as any;
  return { server, sockets, url: `http://127.0.0.1:${port}/hello`, stop, restart: () => start(port) };
}

export async function soapServer() {
  const http = await httpServer((_request, response) => response.writeHead(404).end('<html>Not here</html>'));
  const greet = ({ name }, _callback, _headers, request) => {
    if (name !== 'nobody') return { greeting: `Hello, ${request.headers['x-title'] ?? ''}${name}` };
    throw { Fault: { faultcode: 'soap:Client', faultstring: 'No such person', detail: { id: '7' }, statusCode: 500 } };
  };
  const services = { HelloService: { HelloPort: { greet } } };
  await new Promise((resolve) => listen(http.server, '/hello', services, wsdl(http.url), resolve));
  const requests: any[] = [];
  http.server.prependListener('request', (request) => requests.push(request));
  return { ...http, requests };
}
